// Estimates a scenario's uncertain parameters from logged paths.
#ifndef FEINT_HOST_FIT_H_
#define FEINT_HOST_FIT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/model.h"
#include "feint/v1/controller.pb.h"

namespace feint {

struct Fit {
  struct Parameter {
    std::string name;
    double prior;
    double prior_stddev;
    double mean;
    double stddev;
  };

  // Root mean square errors one step ahead: with the parameters as given, as fitted, and what the
  // stated noise and the disturbances would explain.
  struct State {
    std::string name;
    double error_before;
    double error;
    double expected_error;
  };

  std::vector<Parameter> parameters;
  std::vector<State> states;
  uint64_t steps = 0;  // that were used
  uint64_t jumps = 0;  // that were left out
  std::vector<std::string> warnings;

  // The start of the longest path, and the model's motion under its actions, as given and as
  // fitted. The model is put back on the log once in each horizon.
  v1::Path logged;
  v1::Path before;
  v1::Path after;
};

// Of the request it reads the paths, the parameters, the surroundings and `noise`, which replaces
// the estimator's sensor noise. Each parameter is taken to be the same throughout.
//
// The prediction error method: a Kalman filter of the state alone gives the errors one step ahead,
// and Gauss-Newton steps minimise their weighted squares plus the prior's.
absl::StatusOr<Fit> FitParameters(const Model& model, const v1::AuditRequest& request,
                                  const CallOptions& options = {});

}  // namespace feint

#endif  // FEINT_HOST_FIT_H_
