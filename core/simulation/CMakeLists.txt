feint_layer(feint_simulation
  SOURCES episodes.cc plane.cc
  HEADERS host/episodes.h host/plane.h
  USES feint)
