find_package(Eigen3 CONFIG REQUIRED)

feint_layer(feint_estimation
  SOURCES belief.cc kalman_filter.cc transition.cc
  USES feint_scenario)
target_link_libraries(feint_estimation PUBLIC $<BUILD_INTERFACE:Eigen3::Eigen>)
