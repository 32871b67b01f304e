if(FEINT_BUILD_PROGRAMS)
  feint_test(server_test SOURCES admission_test.cc worker_pool_test.cc LIBRARIES feint_server_load)

  add_library(gate_plugin MODULE gate_plugin.c)
  feint_target(gate_plugin)
  target_include_directories(gate_plugin PRIVATE ${PROJECT_SOURCE_DIR}/core/include)
  set_target_properties(gate_plugin PROPERTIES
    PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/lib)
endif()
