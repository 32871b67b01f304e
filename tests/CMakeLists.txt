find_package(GTest REQUIRED)
include(GoogleTest)

# feint_test(NAME SOURCES ... LIBRARIES ...) builds one GoogleTest program, which runs in the
# repository's root.
function(feint_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  feint_target(${name})
  set_target_properties(${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 6)
  # The libraries do the heavy work, and optimising assertions triples the time to compile them.
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

add_subdirectory(core)
add_subdirectory(core/files)
add_subdirectory(core/plugin)
add_subdirectory(generated)
add_subdirectory(scenarios)

add_subdirectory(server)

add_subdirectory(client)

# tests/deploy builds this as a user's project. The target only gives clang-tidy its flags.
add_executable(patrol EXCLUDE_FROM_ALL ../deploy/packaging/consumer/patrol.cc)
target_link_libraries(patrol PRIVATE feint::feint feint::client)
