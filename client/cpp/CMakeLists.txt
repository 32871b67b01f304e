add_library(feint_client STATIC agent.cc client.cc replicas.cc)
feint_target(feint_client)
feint_declare_layer(feint_client USES feint_errors)
target_include_directories(feint_client PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(feint_client
  PUBLIC feint_proto absl::span absl::statusor absl::strings
  PRIVATE feint_errors feint_grpc absl::inlined_vector)
