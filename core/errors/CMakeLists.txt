add_library(feint_errors STATIC messages.cc)
feint_target(feint_errors)
target_link_libraries(feint_errors PUBLIC absl::status absl::statusor absl::strings absl::str_format)
