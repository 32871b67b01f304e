feint_layer(feint_simulation
  SOURCES episodes.cc fit.cc log_replay.cc plane.cc simulated_robot.cc
  HEADERS host/episodes.h host/fit.h host/plane.h
  USES feint)
