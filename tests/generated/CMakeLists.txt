# The robots take millions of steps, and are quick to compile, so they are optimised.
add_library(feint_generator STATIC formula.cc generator.cc laws.cc robot.cc)
feint_target(feint_generator)
target_link_libraries(feint_generator PUBLIC absl::strings)

feint_test(generated_test
  SOURCES back_ends_test.cc burdens.cc calibration_test.cc estimator_test.cc interruption_test.cc
          random_safety_test.cc safety_test.cc stepping_test.cc sweep.cc
  LIBRARIES feint_generator feint_test_models)
