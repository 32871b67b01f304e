# The session and the page behind `feint live`.
find_package(civetweb CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

# The page's files go into the program as they are, so that every way of installing it has them.
file(GLOB page_files CONFIGURE_DEPENDS page/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_files})
foreach(file IN LISTS page_files)
  cmake_path(GET file FILENAME name)
  file(READ ${file} text)
  string(APPEND page_entries "{\"${name}\", R\"page(${text})page\"},\n")
endforeach()
configure_file(page_files.cc.in page_files.cc @ONLY)

feint_layer(feint_live
  SOURCES board.cc command.cc edits.cc mission.cc page_server.cc session.cc stage.cc
          watched_robot.cc ${CMAKE_CURRENT_BINARY_DIR}/page_files.cc
  USES feint_jobs feint_server_network)
target_link_libraries(feint_live PRIVATE
  absl::str_format civetweb::civetweb nlohmann_json::nlohmann_json)
