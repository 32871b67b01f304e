feint_layer(feint
  SOURCES methods.cc model.cc responses.cc
  HEADERS model.h version.h host/kernel.h
  USES feint_files feint_grid feint_particles feint_plugin feint_refine feint_riccati
       feint_supervisor)
target_include_directories(feint PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>)
target_compile_definitions(feint PRIVATE FEINT_VERSION="${PROJECT_VERSION}")
