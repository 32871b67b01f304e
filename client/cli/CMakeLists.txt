find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_executable(feint_cli
  connection.cc growing_file.cc json.cc load_generator.cc main.cc values.cc
  commands/act.cc commands/audit.cc commands/evaluate.cc commands/fit.cc commands/live.cc
  commands/load.cc commands/scenario.cc commands/simulate.cc commands/watch.cc)
feint_target(feint_cli)
feint_declare_layer(feint_cli USES feint_client feint_live feint_server_reload)
set_target_properties(feint_cli PROPERTIES OUTPUT_NAME feint)
target_link_libraries(feint_cli PRIVATE
  feint_client feint_grpc feint_live feint_server_reload absl::str_format absl::synchronization
  CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads)
# Parsing flags takes no time, and optimising CLI11 takes long.
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0)
