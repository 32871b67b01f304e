feint_layer(feint_work SOURCES work.cc)
