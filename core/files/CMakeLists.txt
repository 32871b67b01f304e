find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
find_package(yaml-cpp CONFIG REQUIRED)
# libzip's own CMake files insist on its command-line tools.
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)

feint_layer(feint_files
  SOURCES array_csv.cc array_file.cc array_header.cc array_npy.cc column_formula.cc csv.cc
          extends.cc image.cc image_bmp.cc image_png.cc image_pnm.cc inline_array.cc inline_cells.cc
          live_steps.cc log_timing.cc message_reader.cc paths_follower.cc paths_header.cc
          paths_reader.cc paths_rows.cc paths_writer.cc resampler.cc ros_map.cc scenario_reader.cc
          scenario_writer.cc stamp_repair.cc step_clock.cc text_file.cc track_resampler.cc
          yaml_hints.cc yaml_input.cc yaml_parser.cc yaml_tree.cc
  HEADERS scenario_file.h host/array_file.h host/paths_csv.h host/scenario_source.h host/text_file.h
  USES feint_expression feint_schema)
# This one sees the expressions' Node, which is too easily mistaken for yaml-cpp's.
set_source_files_properties(column_formula.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The target got its namespace in yaml-cpp 0.8.
target_link_libraries(feint_files PRIVATE absl::time PkgConfig::libzip PNG::PNG
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
