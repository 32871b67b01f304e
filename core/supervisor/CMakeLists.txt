find_package(Eigen3 CONFIG REQUIRED)

feint_layer(feint_logs FOLDER logs
  SOURCES distributions.cc law_inversion.cc local_law.cc log_noise.cc logged_path.cc memory_noise.cc
          model_fit.cc recovered_noise.cc step_model.cc
  USES feint_control)
target_link_libraries(feint_logs PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

feint_layer(feint_completion FOLDER completion
  SOURCES closed_loop.cc completion.cc guided_draw.cc linear_loop.cc log_pattern.cc particle_count.cc
          particle_draw.cc sensor_fit.cc shortfalls.cc smoother.cc stale_rows.cc stretch.cc
          stretch_fit.cc vague_starts.cc
  USES feint_logs)
feint_private_proto(feint_completion completion/carried.proto)
target_link_libraries(feint_completion PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

feint_layer(feint_supervisor
  SOURCES action_tilt.cc audit.cc audited_paths.cc bets.cc cost_sample.cc disturbed_paths.cc
          episodes_needed.cc evaluate.cc kl_budget.cc mission.cc mission_figures.cc motive.cc
          path_values.cc rank_scores.cc recent_rows.cc reference_fit.cc step_ranks.cc verdicts.cc
          watch.cc
  HEADERS host/verdicts.h
  USES feint_completion feint_sampling)
feint_private_proto(feint_supervisor evidence.proto)
target_link_libraries(feint_supervisor PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
