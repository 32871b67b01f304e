cmake_minimum_required(VERSION 3.25)
project(feint VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Path-integral control as a gRPC service")

option(FEINT_BUILD_TESTS "Build the tests" OFF)
option(FEINT_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(FEINT_BUILD_FUZZERS "Build the fuzz targets; see tests/fuzz/run" OFF)
option(FEINT_BUILD_PROGRAMS "Build feint-server and feint" ${PROJECT_IS_TOP_LEVEL})
option(FEINT_BUILD_ENGINE "Build the module of the Python engine; needs the programs" OFF)
option(FEINT_UNITY "Compile the files of each target together, which halves the time" ON)
option(FEINT_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(absl CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(Threads REQUIRED)

include(cmake/layers.cmake)

add_subdirectory(proto)
add_subdirectory(core)
add_subdirectory(client/cpp)
if(FEINT_BUILD_PROGRAMS)
  add_subdirectory(server)
  add_subdirectory(client/jobs)
  add_subdirectory(client/live)
  add_subdirectory(client/cli)
endif()
if(FEINT_BUILD_ENGINE)
  add_subdirectory(client/engine)
endif()

# No control call spends its time in these, and -O1 compiles them a third faster.
foreach(target feint-server feint_cli feint_client feint_files feint_grpc feint_jobs feint_live
               feint_plugin feint_proto feint_schema feint_server_log feint_server_monitoring
               feint_server_registry feint_server_security)
  if(TARGET ${target})
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endforeach()

# A project that fetches this one uses the names that find_package(feint) gives.
add_library(feint::feint ALIAS feint)
add_library(feint::client ALIAS feint_client)
target_compile_features(feint PUBLIC cxx_std_20)
target_compile_features(feint_client PUBLIC cxx_std_20)
if(PROJECT_IS_TOP_LEVEL)
  include(deploy/packaging/install.cmake)
endif()

if(FEINT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(FEINT_BUILD_BENCHMARKS)
  add_subdirectory(tests/bench)
endif()
if(FEINT_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
