find_package(OpenSSL REQUIRED COMPONENTS Crypto)

feint_layer(feint_schema
  SOURCES names.cc reflection.cc revision.cc shape_motion.cc unknown_fields.cc
  HEADERS host/defaults.h host/methods.h host/scenario_message.h
  USES feint_errors)
target_link_libraries(feint_schema PUBLIC feint_proto PRIVATE OpenSSL::Crypto)
