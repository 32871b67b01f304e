# The kernel and its tests alone, for cross-compiling. They need only Abseil, AsmJit, Highway and
# GoogleTest.
cmake_minimum_required(VERSION 3.25)
project(feint_kernel_alone LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)
find_package(absl CONFIG REQUIRED)
find_package(GTest CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)

function(feint_target target)
  target_include_directories(${target} PRIVATE ${root})
endfunction()
function(feint_layer target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;HEADERS;USES")
  add_library(${target} STATIC ${arg_SOURCES})
  feint_target(${target})
  target_link_libraries(${target} PUBLIC ${arg_USES})
endfunction()
foreach(part errors work geometry expression kernel)
  add_subdirectory(${root}/core/${part} ${part})
endforeach()

file(GLOB sources ${root}/tests/core/expression/*.cc ${root}/tests/core/geometry/*.cc
                  ${root}/tests/core/kernel/*.cc)
add_executable(kernel_test ${sources})
feint_target(kernel_test)
target_compile_options(kernel_test PRIVATE -O1)
target_link_libraries(kernel_test PRIVATE feint_kernel hwy::hwy GTest::gmock GTest::gtest_main)
