# The hosts of the system tests. They take in the bridges as a user's project would.
cmake_minimum_required(VERSION 3.16)
project(test_hosts LANGUAGES CXX)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Werror)
add_compile_definitions(_GLIBCXX_ASSERTIONS)
set(CHALCO_EXAMPLES ON CACHE BOOL "")
add_subdirectory(../../../bridges bridges)

add_executable(scripted scripted.cpp)
target_link_libraries(scripted PRIVATE chalco::client)

add_executable(platform platform.cpp)
target_link_libraries(platform PRIVATE chalco::systemc)

add_executable(ticking ticking.cpp)
target_link_libraries(ticking PRIVATE chalco::dramsim3)
set_target_properties(ticking PROPERTIES CXX_STANDARD 11)
