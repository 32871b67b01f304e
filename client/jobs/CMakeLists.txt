# Simulations, audits of whole logs and their reports: what the command and the Python engine share.
find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET GLOBAL libutf8proc)

feint_layer(feint_jobs
  SOURCES audit_report.cc auditing.cc backend.cc comparison.cc evaluation_report.cc fitting.cc
          labels.cc simulation.cc simulation_report.cc
          output/files.cc output/progress.cc output/text.cc
          report/chart.cc report/contour.cc report/gain_figure.cc report/map_image.cc report/page.cc
          report/paths_figure.cc report/scene.cc report/time_figures.cc report/trade_figure.cc
          report/verdicts_figure.cc
  USES feint_simulation)
feint_private_proto(feint_jobs summaries.proto)
target_link_libraries(feint_jobs PRIVATE absl::str_format PkgConfig::utf8proc PNG::PNG Threads::Threads)
