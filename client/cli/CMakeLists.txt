find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)

add_executable(feint_cli
  auditing.cc backend.cc growing_file.cc labels.cc load_generator.cc main.cc simulation.cc values.cc
  commands/act.cc commands/audit.cc commands/evaluate.cc commands/load.cc commands/scenario.cc
  commands/simulate.cc commands/watch.cc
  output/files.cc output/json.cc output/progress.cc output/text.cc
  report/chart.cc report/contour.cc report/map_image.cc report/page.cc report/paths_figure.cc
  report/scene.cc report/time_figures.cc report/trade_figure.cc report/verdicts_figure.cc)
feint_target(feint_cli)
feint_declare_layer(feint_cli USES feint_client feint_simulation)
feint_private_proto(feint_cli summaries.proto)
set_target_properties(feint_cli PROPERTIES OUTPUT_NAME feint)
target_link_libraries(feint_cli PRIVATE
  feint_client feint_grpc feint_simulation absl::str_format absl::synchronization
  CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::utf8proc PNG::PNG Threads::Threads)
# Parsing flags takes no time, and optimising CLI11 takes long.
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0)
