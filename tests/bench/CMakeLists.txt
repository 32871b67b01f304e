find_package(benchmark CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

add_executable(actions_bench actions.cc fused_loops.cc multiply_add_peak.cc surroundings.cc)
feint_target(actions_bench)
target_link_libraries(actions_bench PRIVATE feint benchmark::benchmark hwy::hwy OpenMP::OpenMP_CXX)
set_target_properties(actions_bench PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

add_executable(empty_server empty_server.cc)
feint_target(empty_server)
target_link_libraries(empty_server PRIVATE feint_grpc)
set_target_properties(empty_server PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

find_package(nlohmann_json CONFIG REQUIRED)
add_executable(worlds_bench worlds.cc ../scenarios/crowd.cc ../scenarios/driving.cc
  ../scenarios/real_base.cc)
feint_target(worlds_bench)
target_link_libraries(worlds_bench PRIVATE feint nlohmann_json::nlohmann_json)
set_target_properties(worlds_bench PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
set_source_files_properties(fused_loops.cc multiply_add_peak.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)
