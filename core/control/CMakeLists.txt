find_package(Eigen3 CONFIG REQUIRED)

feint_layer(feint_control
  SOURCES action_probabilities.cc carried_plan.cc compute_action.cc draws.cc float_checks.cc
          model_errors.cc plan.cc replay.cc request_warnings.cc safety_check.cc stall.cc
          standard_laws.cc tracking.cc trial.cc trials.cc warnings.cc
  USES feint_estimation feint_kernel feint_scenario)
feint_private_proto(feint_control plan.proto)

feint_layer(feint_sampling FOLDER sampling
  SOURCES answer.cc diagnostics.cc exact.cc guided.cc guided_paths.cc importance.cc
          reference_paths.cc roll_blocks.cc tally.cc
  USES feint_control)

feint_layer(feint_particles FOLDER particles
  SOURCES contest.cc particles.cc resampled_paths.cc
  USES feint_sampling)

feint_layer(feint_refine FOLDER refine
  SOURCES refine.cc search.cc sequence_paths.cc
  USES feint_sampling)

feint_layer(feint_grid FOLDER grid
  SOURCES bellman_backup.cc grid.cc grid_cache.cc quadrature.cc value_iteration.cc
  USES feint_sampling)

feint_layer(feint_riccati FOLDER riccati
  SOURCES linear_quadratic.cc riccati.cc
  USES feint_control)
target_link_libraries(feint_riccati PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
