find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(PNG REQUIRED)
find_package(yaml-cpp CONFIG REQUIRED)

add_library(feint_files STATIC
  csv.cc image.cc image_bmp.cc image_png.cc image_pnm.cc inline_cells.cc message_reader.cc
  paths_header.cc paths_reader.cc paths_writer.cc reflection.cc revision.cc ros_map.cc
  scenario_reader.cc scenario_writer.cc text_file.cc yaml_parser.cc yaml_tree.cc)
feint_target(feint_files)
target_include_directories(feint_files PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>)
target_link_libraries(feint_files
  PUBLIC feint_errors feint_proto
  PRIVATE absl::cleanup OpenSSL::Crypto PNG::PNG yaml-cpp)
