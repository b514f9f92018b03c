# A project of its own, which uses the installed library; doc/extending.md describes it.
cmake_minimum_required(VERSION 3.18)
project(dwe_example LANGUAGES CXX)

find_package(dwe 0.1 REQUIRED)

add_executable(example main.cc friction.cc boundary.cc structure.cc indicator.cc goal.cc)
target_link_libraries(example PRIVATE dwe::dwe)

add_executable(drift drift.cc)
target_link_libraries(drift PRIVATE dwe::dwe)

add_executable(ghost ghost.cc)
target_link_libraries(ghost PRIVATE dwe::dwe)

# This target also brings deal.II's headers, flags and libraries.
add_executable(kelly kelly.cc)
target_link_libraries(kelly PRIVATE dwe::deal_ii)
