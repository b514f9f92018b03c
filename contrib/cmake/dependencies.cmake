# Finds the libraries, and gathers them with our compiler flags in the target dwe_dependencies.
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
find_package(GDAL REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_library(NETCDF_LIBRARY netcdf REQUIRED)

# deal.II's own set-up macro would put its -g -O2 after our flags, so its parts are taken singly.
if(CMAKE_BUILD_TYPE STREQUAL Debug)
  set(flavour DEBUG)
else()
  set(flavour RELEASE)
endif()

add_library(dwe_dependencies INTERFACE)
target_include_directories(dwe_dependencies SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_include_directories(dwe_dependencies INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(dwe_dependencies INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
target_compile_options(dwe_dependencies INTERFACE
  -Wall -Wextra -Wno-psabi -fno-math-errno -fopenmp-simd $<$<BOOL:${DWE_WERROR}>:-Werror>)
target_link_options(dwe_dependencies INTERFACE LINKER:--as-needed)
target_link_libraries(dwe_dependencies INTERFACE
  ${DEAL_II_LIBRARIES_${flavour}} GDAL::GDAL nlohmann_json::nlohmann_json
  ${GMSH_LIBRARY} ${NETCDF_LIBRARY})
