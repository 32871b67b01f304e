find_package(hwy CONFIG REQUIRED)

# Needs neither Protocol Buffers nor gRPC, so it is what tests/emulate cross-compiles.
feint_test(kernel_test
  SOURCES expression/expression_test.cc geometry/geometry_test.cc geometry/navigation_test.cc
          kernel/arrays_test.cc kernel/instructions_test.cc kernel/machine_code_test.cc
          kernel/noise_test.cc kernel/rollouts_test.cc
  LIBRARIES feint_kernel hwy::hwy)

add_library(feint_test_models STATIC models.cc)
feint_target(feint_test_models)
target_compile_options(feint_test_models PRIVATE -O0)
target_link_libraries(feint_test_models PUBLIC feint_simulation GTest::gmock)

feint_test(model_test
  SOURCES scenario/arrays_test.cc scenario/compile_test.cc scenario/integrators_test.cc
          scenario/laws_test.cc
          control/constraints_test.cc control/deadlines_test.cc control/draws_test.cc
          control/memory_and_terms_test.cc control/refine_test.cc
          control/dropping_test.cc control/errors_test.cc control/estimator_test.cc
          control/slow_simulator_test.cc
          control/guided_test.cc control/known_answers_test.cc control/numerical_rules_test.cc
          control/particles_test.cc control/requests_test.cc control/scheduling_test.cc control/solvers_test.cc
          simulation/episodes_test.cc
  LIBRARIES feint_test_models)

feint_test(allocation_test SOURCES control/allocation_test.cc LIBRARIES feint_test_models)

feint_test(supervisor_test
  SOURCES supervisor/audit_test.cc supervisor/distributions_test.cc
          supervisor/episodes_needed_test.cc supervisor/evaluate_test.cc supervisor/loggers.cc
          supervisor/missions_test.cc supervisor/partial_logs_test.cc supervisor/real_logs_test.cc
          supervisor/watch_test.cc
  LIBRARIES feint_test_models)
