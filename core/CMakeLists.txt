# Each part uses only those above it.
add_subdirectory(errors)
add_subdirectory(geometry)
add_subdirectory(expression)
add_subdirectory(kernel)
add_subdirectory(files)

find_package(Eigen3 CONFIG REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

add_library(feint STATIC
  scenario/compile.cc
  scenario/compiled_scenario.cc
  scenario/covariance.cc
  scenario/formula_builder.cc
  scenario/law.cc
  scenario/law_families.cc
  scenario/plant.cc
  scenario/problem.cc
  scenario/settings.cc
  scenario/simulator_pool.cc
  scenario/surroundings.cc

  control/answer.cc
  control/available_threads.cc
  control/backup.cc
  control/compute_action.cc
  control/exact.cc
  control/grid.cc
  control/grid_cache.cc
  control/grid_solver.cc
  control/guided.cc
  control/importance.cc
  control/linear_quadratic.cc
  control/method.cc
  control/methods.cc
  control/plan.cc
  control/quadrature.cc
  control/reference_paths.cc
  control/riccati.cc
  control/spinning.cc
  control/tally.cc
  control/work.cc

  supervisor/audit.cc
  supervisor/cost_sample.cc
  supervisor/evaluate.cc
  supervisor/kl_budget.cc
  supervisor/logged_path.cc

  model/model.cc

  simulation/episodes.cc
  simulation/plane.cc)
feint_target(feint)
target_link_libraries(feint
  PUBLIC feint_files feint_kernel
  PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> OpenMP::OpenMP_CXX)
# Eigen would otherwise start threads outside the call's budget.
target_compile_definitions(feint PRIVATE EIGEN_DONT_PARALLELIZE)
set_source_files_properties(model/model.cc PROPERTIES
  COMPILE_DEFINITIONS FEINT_VERSION="${PROJECT_VERSION}")

add_subdirectory(plugin)
