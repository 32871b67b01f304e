add_library(feint_expression STATIC
  evaluator.cc graph.cc operations.cc parser.cc ranges.cc tokens.cc)
feint_target(feint_expression)
target_link_libraries(feint_expression PUBLIC feint_errors feint_geometry PRIVATE absl::cleanup)
