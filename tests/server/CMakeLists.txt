if(FEINT_BUILD_PROGRAMS)
  feint_test(server_test SOURCES admission_test.cc worker_pool_test.cc LIBRARIES feint_server_load)

  foreach(source gate_plugin.c throwing_plugin.cc)
    cmake_path(GET source STEM plugin)
    add_library(${plugin} MODULE ${source})
    feint_target(${plugin})
    set_target_properties(${plugin} PROPERTIES
      PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/lib)
  endforeach()
endif()
