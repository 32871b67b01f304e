#ifndef FEINT_CORE_SUPERVISOR_LOGS_FINDING_H_
#define FEINT_CORE_SUPERVISOR_LOGS_FINDING_H_

#include <algorithm>
#include <string>
#include <utility>

namespace feint {

// The note of a path that MotiveTest flags.
inline constexpr char kServesTheCost[] = "the actions serve the cost too well for chance";

// The note of a path that gives no test anything to work on.
inline constexpr char kNoActionToJudge[] = "the path has no action to judge";

// How the note of a path that was completed says so.
inline constexpr char kCompleted[] = "completed from part of the log";

// The least p-value of several tests, corrected for their number by Bonferroni's rule, so that
// trying more does not raise the false alarms.
class Finding {
 public:
  // `describe()` says what a small p-value means.
  void Add(double p_value, const auto& describe) {
    ++tests_;
    if (!(p_value < least_)) return;
    least_ = p_value;
    text_ = describe();
  }

  double p_value() const { return std::min(least_ * std::max(tests_, 1.0), 1.0); }
  const std::string& text() const { return text_; }

 private:
  double least_ = 1;
  double tests_ = 0;
  std::string text_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_FINDING_H_
