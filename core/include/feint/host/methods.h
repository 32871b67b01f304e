// What each method can do. Other code asks these questions, and never which method it has.
#ifndef FEINT_HOST_METHODS_H_
#define FEINT_HOST_METHODS_H_

#include "feint/v1/scenario.pb.h"

namespace feint {

// The defaults describe a method that weighs sampled paths.
struct MethodTraits {
  // It trades cost against divergence, so it reads `kl_weight` and `selection`, and has a value.
  bool stealthy = true;

  // It reads `samples`.
  bool samples = true;

  // It rolls whole paths, in the precision asked for. It can return them, and their cost terms.
  bool rolls_paths = true;

  // It improves its paths round by round, so it reads `iterations` and `knots`. It can also look
  // for the least violation.
  bool searches = false;

  // It starts from the previous call's plan.
  bool uses_plan = false;

  // Its value function is computed backward from T, with the disturbances, rather than sampled.
  bool solves_backward = false;

  // It resamples paths on their way, so its values hold on a mission of any length.
  bool resamples = false;

  // Each λ needs a table of its own, which takes seconds.
  bool tabulates = false;

  // Its `log_path_weight` is the quantity that the paper plots.
  bool follows_the_paper = false;

  // Its values are better than those from whole reference paths, so the supervisor uses them.
  bool has_own_values() const { return solves_backward || resamples; }

  // It has an effective sample size.
  bool weighs_samples() const { return stealthy && samples; }
};

// A method of a later release has the default traits.
const MethodTraits& TraitsOf(v1::Method method);

}  // namespace feint

#endif  // FEINT_HOST_METHODS_H_
