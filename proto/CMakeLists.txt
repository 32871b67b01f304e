# The messages and the service stubs are separate libraries, so that libfeint needs no gRPC.
add_library(feint_proto STATIC)
add_library(feint_grpc STATIC)

foreach(name scenario controller registry)
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/feint/v1/${name}.proto)
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/feint/v1/${name})
  add_custom_command(
    OUTPUT ${stem}.pb.h ${stem}.pb.cc ${stem}.grpc.pb.h ${stem}.grpc.pb.cc
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=. --grpc_out=.
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${source}
    DEPENDS ${source} VERBATIM)
  list(APPEND headers ${stem}.pb.h)
  target_sources(feint_proto PRIVATE ${stem}.pb.cc)
  if(NOT name STREQUAL scenario)
    target_sources(feint_grpc PRIVATE ${stem}.grpc.pb.cc)
  endif()
endforeach()
add_custom_target(feint_headers DEPENDS ${headers})

target_include_directories(feint_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(feint_proto PUBLIC protobuf::libprotobuf)
target_link_libraries(feint_grpc PUBLIC feint_proto gRPC::grpc++)
set_target_properties(feint_grpc PROPERTIES UNITY_BUILD ${FEINT_UNITY})
add_dependencies(feint_generated feint_headers)
add_dependencies(feint_proto feint_headers)
add_dependencies(feint_grpc feint_headers)
