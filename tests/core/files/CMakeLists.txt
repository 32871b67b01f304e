find_package(PNG REQUIRED)

feint_test(files_test
  SOURCES array_csv_test.cc extends_test.cc image_test.cc paths_csv_test.cc ros_map_test.cc
          scenario_reader_test.cc scenario_writer_test.cc timed_rows_test.cc
  LIBRARIES feint_files PNG::PNG)
