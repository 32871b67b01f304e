find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PNG REQUIRED)
find_package(Protobuf REQUIRED)

add_custom_command(
  OUTPUT summaries.pb.h summaries.pb.cc
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} -I ${PROJECT_SOURCE_DIR}/proto
          --cpp_out=. ${CMAKE_CURRENT_SOURCE_DIR}/summaries.proto
  DEPENDS summaries.proto VERBATIM)

add_executable(feint_cli
  auditing.cc backend.cc load_generator.cc main.cc simulation.cc summaries.pb.cc values.cc
  commands/act.cc commands/audit.cc commands/evaluate.cc commands/load.cc commands/scenario.cc
  commands/simulate.cc
  output/files.cc output/json.cc output/progress.cc output/text.cc
  report/chart.cc report/contour.cc report/map_image.cc report/page.cc report/paths_figure.cc
  report/scene.cc report/time_figures.cc report/trade_figure.cc)
feint_target(feint_cli)
set_target_properties(feint_cli PROPERTIES OUTPUT_NAME feint)
target_include_directories(feint_cli SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(feint_cli PRIVATE
  feint feint_client feint_errors feint_files feint_grpc absl::str_format absl::synchronization
  CLI11::CLI11 nlohmann_json::nlohmann_json PNG::PNG Threads::Threads)
# Parsing flags takes no time, and optimising CLI11 takes long.
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0)
