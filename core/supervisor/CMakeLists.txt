feint_layer(feint_supervisor
  SOURCES audit.cc cost_sample.cc evaluate.cc kl_budget.cc logged_path.cc
  USES feint_sampling)
