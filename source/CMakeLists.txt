# One object library a folder, in the order in which data flows; doc/architecture.md has the jobs.
set(folders base input mesh physics cut_cell schemes solvers adaptivity output simulation)

add_library(dwe STATIC)
target_link_libraries(dwe PUBLIC dwe_dependencies)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(sources)
    add_library(dwe_${folder} OBJECT ${sources})
    target_link_libraries(dwe_${folder} PRIVATE dwe_dependencies)
    target_sources(dwe PRIVATE $<TARGET_OBJECTS:dwe_${folder}>)
  endif()
endforeach()
set_source_files_properties(base/version.cc PROPERTIES
  COMPILE_DEFINITIONS DWE_VERSION="${PROJECT_VERSION}")

include(${PROJECT_SOURCE_DIR}/contrib/cmake/output.cmake)
