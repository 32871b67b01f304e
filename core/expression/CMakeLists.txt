feint_layer(feint_expression
  SOURCES evaluator.cc functions.cc graph.cc operations.cc parser.cc queries.cc ranges.cc tensor.cc
          tokens.cc
  USES feint_errors feint_geometry)
