cmake_minimum_required(VERSION 3.16)
project(bench_host LANGUAGES CXX)

add_subdirectory(../../bridges bridges EXCLUDE_FROM_ALL)
add_executable(host host.cpp)
target_link_libraries(host PRIVATE chalco::client)
