find_package(Eigen3 CONFIG REQUIRED)

feint_layer(feint_supervisor
  SOURCES action_tilt.cc audit.cc bets.cc cost_sample.cc distributions.cc disturbed_paths.cc
          evaluate.cc kl_budget.cc law_inversion.cc local_law.cc log_noise.cc logged_path.cc
          memory_noise.cc mission.cc mission_figures.cc model_fit.cc motive.cc path_values.cc
          rank_scores.cc recovered_noise.cc reference_fit.cc step_model.cc step_ranks.cc verdicts.cc
          watch.cc
  HEADERS host/verdicts.h
  USES feint_sampling)
feint_private_proto(feint_supervisor evidence.proto)
target_link_libraries(feint_supervisor PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
