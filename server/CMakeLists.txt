find_package(civetweb CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)

feint_layer(feint_server_log FOLDER log SOURCES log.cc USES feint_errors)
target_link_libraries(feint_server_log PRIVATE absl::time nlohmann_json::nlohmann_json)

feint_layer(feint_server_metrics FOLDER metrics SOURCES measurements.cc USES feint)
target_link_libraries(feint_server_metrics PUBLIC feint_proto prometheus-cpp::core)

feint_layer(feint_server_network FOLDER network SOURCES address.cc USES feint_errors)

feint_layer(feint_server_load FOLDER load
  SOURCES admission.cc caller.cc threads.cc worker_pool.cc
  USES feint_execution)

feint_layer(feint_server_reload FOLDER reload
  SOURCES file_stamp.cc watcher.cc
  USES feint_server_load feint_server_log)

feint_layer(feint_server_security FOLDER security
  SOURCES certificates.cc tokens.cc
  USES feint_files feint_server_reload)
target_link_libraries(feint_server_security PRIVATE OpenSSL::SSL)

feint_layer(feint_server_registry FOLDER registry
  SOURCES catalog.cc data_directory.cc disk.cc registered_scenarios.cc scenario_directory.cc
  USES feint feint_server_metrics feint_server_reload)

feint_layer(feint_server_options FOLDER options
  SOURCES options.cc
  USES feint feint_server_network feint_server_security)
target_link_libraries(feint_server_options PRIVATE CLI11::CLI11)
# Parsing flags takes no time, and optimising CLI11 takes long.
target_compile_options(feint_server_options PRIVATE -O0)

feint_layer(feint_server_rpc FOLDER rpc
  SOURCES controller_service.cc decoded_size.cc exchange.cc grpc_server.cc grpc_settings.cc
          health_service.cc registry_service.cc rpc.cc
  USES feint_server_options feint_server_registry)
feint_private_proto(feint_server_rpc rpc/health.proto GRPC)
target_link_libraries(feint_server_rpc PRIVATE absl::synchronization feint_grpc gRPC::grpc++_reflection)

feint_layer(feint_server_monitoring FOLDER monitoring
  SOURCES http_server.cc metrics_page.cc
  USES feint_server_rpc)
target_link_libraries(feint_server_monitoring PRIVATE civetweb::civetweb)

add_executable(feint-server main.cc server.cc)
feint_target(feint-server)
feint_declare_layer(feint-server USES feint_server_monitoring)
target_link_libraries(feint-server PRIVATE feint_server_monitoring)
