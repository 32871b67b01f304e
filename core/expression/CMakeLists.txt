feint_layer(feint_expression
  SOURCES evaluator.cc graph.cc operations.cc parser.cc queries.cc ranges.cc tokens.cc
  USES feint_errors feint_geometry)
