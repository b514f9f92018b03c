# One object library a folder, in the order in which data flows; doc/architecture.md has the jobs.
set(folders base data parameters mesh physics cut_cell subgrid discretization state schemes solvers
  adaptivity domain output simulation)

add_library(dwe STATIC)
target_compile_features(dwe INTERFACE cxx_std_17)
target_link_libraries(dwe PRIVATE ${libraries})
target_link_options(dwe INTERFACE ${link_options})
foreach(folder IN LISTS folders)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_library(dwe_${folder} OBJECT ${sources})
  target_link_libraries(dwe_${folder} PRIVATE dwe_settings)
  target_sources(dwe PRIVATE $<TARGET_OBJECTS:dwe_${folder}>)
endforeach()
set_source_files_properties(base/version.cc PROPERTIES
  COMPILE_DEFINITIONS DWE_VERSION="${PROJECT_VERSION}")

include(${PROJECT_SOURCE_DIR}/contrib/cmake/report_page.cmake)
foreach(folder cut_cell subgrid schemes solvers)
  target_compile_options(dwe_${folder} PRIVATE $<$<CONFIG:Release>:-O3>)
endforeach()

# Nearly every file of these folders needs deal.II's vectors, which take longer to read than the file.
target_precompile_headers(dwe_discretization PRIVATE <deal.II/lac/la_parallel_vector.h> <filesystem>)
foreach(folder state schemes solvers adaptivity domain output simulation)
  target_precompile_headers(dwe_${folder} REUSE_FROM dwe_discretization)
endforeach()
target_precompile_headers(dwe_data PRIVATE <algorithm> <cmath> <filesystem> <functional> <map>
  <memory> <numeric> <optional> <set> <sstream> <unordered_map>)
foreach(folder parameters mesh physics subgrid)
  target_precompile_headers(dwe_${folder} REUSE_FROM dwe_data)
endforeach()

add_executable(dwe_solver main.cc)
target_link_libraries(dwe_solver PRIVATE dwe dwe_settings)
set_target_properties(dwe_solver PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_subdirectory(bindings)

# The example cases lie beside the program, so that `./dwe_solver obstacle.prm` works there.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/prm/*)
foreach(example IN LISTS examples)
  get_filename_component(name ${example} NAME)
  configure_file(${example} ${PROJECT_BINARY_DIR}/${name} COPYONLY)
endforeach()
