// Completes a log that shows only part of a robot's states and actions.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_COMPLETION_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_COMPLETION_H_

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/control/warnings.h"
#include "core/supervisor/completion/carried.pb.h"
#include "core/supervisor/logs/distributions.h"
#include "core/supervisor/logs/log_noise.h"

namespace feint {

struct CompletionNotes {
  // What the log lacked and what was left out, for people to read.
  std::vector<std::string> notes;

  // Unless empty: how some of the log fails to fit the model. Those steps are unknown.
  std::string misfit;

  // The sensor noise with which to judge the completed path.
  LogNoise noise;
};

struct CompletedPath : CompletionNotes {
  // Unless OK: why what is left is too little for a verdict.
  absl::Status enough;

  // Its steps are unknown where nothing could be drawn. Its states and actions are exact.
  LoggedPath log;
};

// Draws what a log hides from the reference's own law, given what it shows. An honest robot's
// completed path then follows the reference, so every test of whole paths keeps its level.
//
// A long log is drawn in stretches. Each starts from the filter's belief, and not from the last
// draw, so its noise is independent of all that came before.
class Completer {
 public:
  // Estimates the sensor noise of `paths`, which count as one logger's. Their shapes have been
  // checked. `problem` and `executor` must outlive the result.
  //
  // A watch gives `carried`. It is then read, kept up to date, and must outlive the result too.
  static absl::StatusOr<Diagnosed<Completer>> For(const Problem& problem,
                                                  std::span<const v1::Path* const> paths,
                                                  const Named<double>& stated_noise,
                                                  CarriedCompletion* carried, Executor& executor);

  Completer(Completer&&) noexcept;
  Completer& operator=(Completer&&) noexcept;
  ~Completer();

  // For one of those paths. `progress` is told the share that is done.
  absl::StatusOr<CompletedPath> Complete(const v1::Path& path, bool ends_episode,
                                         RandomEngine& random,
                                         absl::FunctionRef<void(double)> progress);

  // Unless empty: why the paths that were completed cannot be judged together.
  std::string WhyNotPooled() const;

 private:
  class Impl;
  explicit Completer(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_COMPLETION_H_
