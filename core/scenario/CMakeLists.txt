feint_layer(feint_scenario
  SOURCES arrays.cc compile.cc compiled_scenario.cc constraint_formulas.cc cost_formulas.cc
          covariance.cc dynamics.cc estimator_formulas.cc formula_builder.cc geometry_cache.cc
          grid_axes.cc law.cc law_families.cc path_step.cc plant.cc problem.cc settings.cc
          simulator_pool.cc surrounding_uses.cc surroundings.cc uncertainty.cc variables.cc
  HEADERS host/shared_simulator.h simulator.h
  USES feint_execution feint_expression feint_schema)
