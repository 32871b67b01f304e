find_package(benchmark CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

add_executable(actions_bench actions.cc fused_unicycle.cc)
feint_target(actions_bench)
target_link_libraries(actions_bench PRIVATE feint benchmark::benchmark hwy::hwy OpenMP::OpenMP_CXX)
set_target_properties(actions_bench PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
