feint_layer(feint_errors SOURCES messages.cc HEADERS host/limits.h)
target_link_libraries(feint_errors PUBLIC absl::status absl::statusor absl::strings absl::str_format)
