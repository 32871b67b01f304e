find_package(civetweb CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(Protobuf REQUIRED)

# Admission and the sharing of threads, which are also tested alone.
add_library(feint_server_load STATIC
  load/admission.cc load/caller.cc load/threads.cc load/worker_pool.cc)
feint_target(feint_server_load)
target_include_directories(feint_server_load PUBLIC ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(feint_server_load PUBLIC feint_errors Threads::Threads)

find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto
  PATHS ${CMAKE_SYSTEM_PREFIX_PATH} PATH_SUFFIXES share/grpc-proto REQUIRED)
set(health ${CMAKE_CURRENT_BINARY_DIR}/grpc/health/v1/health)
add_custom_command(
  OUTPUT ${health}.pb.h ${health}.pb.cc ${health}.grpc.pb.h ${health}.grpc.pb.cc
  COMMAND protobuf::protoc -I ${GRPC_PROTO_DIR} --cpp_out=. --grpc_out=.
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> grpc/health/v1/health.proto
  VERBATIM)
add_library(feint_server_health STATIC ${health}.pb.cc ${health}.grpc.pb.cc)
target_include_directories(feint_server_health SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(feint_server_health PUBLIC gRPC::grpc++ protobuf::libprotobuf)

add_executable(feint-server
  address.cc main.cc options.cc server.cc
  monitoring/http_server.cc monitoring/log.cc monitoring/measurements.cc monitoring/metrics_page.cc
  registry/catalog.cc registry/data_directory.cc registry/disk.cc
  registry/registered_scenarios.cc registry/scenario_directory.cc
  reload/file_stamp.cc reload/watcher.cc
  rpc/controller_service.cc rpc/decoded_size.cc rpc/exchange.cc rpc/grpc_server.cc
  rpc/grpc_settings.cc rpc/health_service.cc rpc/method.cc rpc/registry_service.cc
  security/certificates.cc security/tokens.cc)
feint_target(feint-server)
target_link_libraries(feint-server PRIVATE
  feint feint_files feint_server_health feint_server_load absl::cleanup absl::synchronization
  absl::time
  civetweb::civetweb CLI11::CLI11 gRPC::grpc++_reflection nlohmann_json::nlohmann_json
  OpenMP::OpenMP_CXX OpenSSL::SSL prometheus-cpp::core)
