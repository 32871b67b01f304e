#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_SHORTFALLS_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_SHORTFALLS_H_

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/supervisor/completion/stretch.h"

namespace feint {

// Keeps account of what one path of a log lacks, and of what its completion had to leave out.
class Shortfalls {
 public:
  Shortfalls(const ClosedLoop& loop, const v1::Path& path);

  // For each stretch in turn. It is empty where the model gave no number.
  void Add(const std::optional<Stretch>& stretch, bool drawn);

  // For a stretch that does not fit the model, and so is not drawn.
  void AddMisfit(const Stretch& stretch, const std::string& how);

  // Notes the states of its start that were held at a guess.
  void NoteUntoldStates(const Stretch& stretch);

  // The first place at which the log does not fit the model, or nothing.
  const std::string& misfit() const { return misfit_; }

  // Whether any row of the path shows any control.
  bool has_actions() const { return has_actions_; }

  std::vector<std::string> Notes() const;

  // Fails, and names what is missing, if the log tells too little for a verdict.
  absl::Status Enough() const;

 private:
  const ClosedLoop& loop_;
  Names absent_;  // the states and controls that no row has
  bool has_actions_ = false;
  std::set<std::string> untold_states_;
  std::string misfit_;
  int outliers_ = 0;
  int drawn_steps_ = 0;
  int misfit_steps_ = 0;

  // By control: the share of its noise's variance that the log tells, summed over the steps.
  Eigen::ArrayXd told_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_SHORTFALLS_H_
