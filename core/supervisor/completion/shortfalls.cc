#include "core/supervisor/completion/shortfalls.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "core/supervisor/logs/finding.h"

namespace feint {
namespace {

using Eigen::Index;

// What a log tells is measured as in `told_`, where one exactly known value of a control counts
// as 1. A verdict needs the first amount in all, and a control is judged if it has the second.
constexpr double kLeastActionsTold = 0.5;
constexpr double kLeastOfAControl = 0.01;

// The most that a note claims a completed log to tell.
constexpr double kMostPercentTold = 99;

void AddAbsent(const google::protobuf::RepeatedPtrField<v1::Vector>& rows, const Names& names,
               Names& absent) {
  for (int i = 0; i < std::ssize(names); ++i) {
    const auto has = [i](const v1::Vector& row) {
      return !row.values().empty() && !std::isnan(row.values(i));
    };
    if (std::ranges::none_of(rows, has)) absent.push_back(names[i]);
  }
}

}  // namespace

Shortfalls::Shortfalls(const ClosedLoop& loop, const v1::Path& path)
    : loop_(loop), told_(Eigen::ArrayXd::Zero(loop.controls)) {
  AddAbsent(path.states(), loop.scenario.state_names, absent_);
  const size_t absent_states = absent_.size();
  AddAbsent(path.actions(), loop.scenario.control_names, absent_);
  has_actions_ = absent_.size() - absent_states < loop.scenario.control_names.size();
}

void Shortfalls::Add(const std::optional<Stretch>& stretch, bool drawn) {
  if (!stretch) {
    ++misfit_steps_;
    if (misfit_.empty()) misfit_ = "the model gives no number near some of the logged states";
    return;
  }
  outliers_ += stretch->outliers;
  if (stretch->end == Stretch::End::kJump) {
    ++misfit_steps_;
    if (misfit_.empty())
      misfit_ =
          absl::StrCat("the log jumps after step ", stretch->first_step + stretch->steps.size());
  }
  if (!drawn) return;
  drawn_steps_ += static_cast<int>(stretch->steps.size());
  for (const Stretch::Step& step : stretch->steps)
    told_ += 1 - step.noise.stddev.head(loop_.controls).array().square();
}

void Shortfalls::AddMisfit(const Stretch& stretch, const std::string& how) {
  misfit_steps_ += static_cast<int>(stretch.steps.size());
  if (!misfit_.empty()) return;
  misfit_ = absl::StrCat("in steps ", stretch.first_step, " to ",
                         stretch.first_step + stretch.steps.size(), ", ", how);
}

void Shortfalls::NoteUntoldStates(const Stretch& stretch) {
  for (Index i = 0; stretch.fresh && i < loop_.states; ++i) {
    if (stretch.prior.covariance(i, i) == 0) untold_states_.insert(loop_.NameOf(i));
  }
}

std::vector<std::string> Shortfalls::Notes() const {
  std::vector<std::string> notes;
  if (drawn_steps_ == 0) return notes;
  notes.push_back(
      absl::StrFormat("%s, which tells %.2g%% of the actions' variation%s", kCompleted,
                      std::min(100 * told_.mean() / drawn_steps_, kMostPercentTold),
                      absent_.empty() ? "" : " and lacks " + absl::StrJoin(absent_, ", ")));
  Names untold;
  for (Index j = 0; j < loop_.controls; ++j) {
    if (told_[j] < kLeastOfAControl) untold.push_back(loop_.scenario.control_names[j]);
  }
  if (!untold.empty())
    notes.push_back("not judged, since the states do not tell it: " + absl::StrJoin(untold, ", "));
  if (!untold_states_.empty()) {
    notes.push_back("guessed, since the log does not tell it: " +
                    absl::StrJoin(untold_states_, ", "));
  }
  if (outliers_ > 0) notes.push_back(absl::StrCat("outliers left out: ", outliers_));
  return notes;
}

absl::Status Shortfalls::Enough() const {
  const bool tells = told_.sum() >= kLeastActionsTold;
  if (misfit_steps_ > drawn_steps_ || (misfit_steps_ > 0 && !tells)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the log does not fit the model: ", misfit_,
        "; check the units, the period and the parameters, or log every state and action"));
  }
  if (tells) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the log shows too little to judge: it ",
                   absent_.empty() ? "has gaps" : "lacks " + absl::StrJoin(absent_, ", "),
                   ", and what it has does not tell the actions; it needs more columns, more rows "
                   "or less noise"));
}

}  // namespace feint
