# SPDX-License-Identifier: LGPL-2.1-or-later
cmake_minimum_required(VERSION 3.18)

set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's assertions")
project(dwe_solver VERSION 0.1.0 LANGUAGES C CXX)

option(DWE_WERROR "Treat compiler warnings as errors" OFF)
option(DWE_TESTS "Build the tests" ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

include(contrib/cmake/dependencies.cmake)
add_subdirectory(source)

if(DWE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
