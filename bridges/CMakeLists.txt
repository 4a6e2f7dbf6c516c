cmake_minimum_required(VERSION 3.16)
project(chalco_bridges LANGUAGES CXX)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(is_top_level ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
  endif()
endif()
option(CHALCO_EXAMPLES "Build the example hosts" ${is_top_level})
add_compile_options(-Wall -Wextra)

add_library(chalco_client STATIC client/memory.cpp client/server_process.cpp client/wire.cpp)
add_library(chalco::client ALIAS chalco_client)
target_include_directories(chalco_client PUBLIC include)
target_compile_features(chalco_client PUBLIC cxx_std_17)
set_target_properties(chalco_client PROPERTIES POSITION_INDEPENDENT_CODE ON)

# gem5 and SST look for libdramsim3.so and src/dramsim3.h in a folder like DRAMsim3's own.
set(dramsim3_folder ${PROJECT_BINARY_DIR}/DRAMsim3)
add_library(chalco_dramsim3 SHARED dramsim3/dramsim3.cpp)
add_library(chalco::dramsim3 ALIAS chalco_dramsim3)
target_include_directories(chalco_dramsim3 PUBLIC dramsim3)
target_link_libraries(chalco_dramsim3 PRIVATE chalco_client)
set_target_properties(chalco_dramsim3 PROPERTIES OUTPUT_NAME dramsim3 LIBRARY_OUTPUT_DIRECTORY ${dramsim3_folder})
configure_file(dramsim3/dramsim3.h ${dramsim3_folder}/src/dramsim3.h COPYONLY)

if(CHALCO_EXAMPLES)
  add_executable(pointer_chase examples/pointer_chase.cpp)
  target_link_libraries(pointer_chase PRIVATE chalco::client)
endif()

find_path(SYSTEMC_INCLUDE_DIR tlm HINTS ENV SYSTEMC_HOME PATH_SUFFIXES include)
find_library(SYSTEMC_LIBRARY systemc HINTS ENV SYSTEMC_HOME PATH_SUFFIXES lib lib64 lib-linux64)
if(NOT SYSTEMC_INCLUDE_DIR OR NOT SYSTEMC_LIBRARY)
  message(STATUS "SystemC was not found, so the TLM target is left out; install it, or set SYSTEMC_HOME")
  return()
endif()

# The target is a header, so that it is compiled with the same options as the platform and its SystemC.
add_library(chalco_systemc INTERFACE)
add_library(chalco::systemc ALIAS chalco_systemc)
target_include_directories(chalco_systemc SYSTEM INTERFACE ${SYSTEMC_INCLUDE_DIR})
target_link_libraries(chalco_systemc INTERFACE chalco_client ${SYSTEMC_LIBRARY})

if(CHALCO_EXAMPLES)
  add_executable(wear_out examples/wear_out.cpp)
  target_link_libraries(wear_out PRIVATE chalco::systemc)
endif()
