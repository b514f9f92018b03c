# Finds the libraries. The target dwe_settings holds what compiling our files needs; the lists
# `libraries` and `link_options` hold what linking needs, also in projects that use the library.
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
find_package(GDAL REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_library(NETCDF_LIBRARY netcdf REQUIRED)
find_library(DEFLATE_LIBRARY deflate REQUIRED)
find_library(UDUNITS_LIBRARY udunits2 REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)
find_library(BOOST_LOCALE_LIBRARY boost_locale REQUIRED)

# deal.II's own set-up macro would put its -g -O2 after our flags, so its parts are taken singly.
if(CMAKE_BUILD_TYPE STREQUAL Debug)
  set(flavour DEBUG)
else()
  set(flavour RELEASE)
endif()

add_library(dwe_settings INTERFACE)
target_include_directories(dwe_settings SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS} ${GDAL_INCLUDE_DIRS})
target_include_directories(dwe_settings INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(dwe_settings INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
target_compile_options(dwe_settings INTERFACE
  -Wall -Wextra -Wno-psabi -fno-math-errno -fno-semantic-interposition -fopenmp-simd $<$<BOOL:${DWE_WERROR}>:-Werror>)
target_link_libraries(dwe_settings INTERFACE nlohmann_json::nlohmann_json)

set(libraries ${DEAL_II_LIBRARIES_${flavour}} ${GDAL_LIBRARIES}
  ${GMSH_LIBRARY} ${NETCDF_LIBRARY} ${DEFLATE_LIBRARY} ${UDUNITS_LIBRARY} ${CCTZ_LIBRARY}
  ${BOOST_LOCALE_LIBRARY})
set(link_options LINKER:--as-needed)

# deal.II names some two hundred libraries, which the default linker is very slow to read.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold DWE_HAVE_GOLD)
if(DWE_HAVE_GOLD)
  list(APPEND link_options -fuse-ld=gold)
endif()
