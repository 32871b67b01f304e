#ifndef FEINT_CORE_SUPERVISOR_LOCAL_LAW_H_
#define FEINT_CORE_SUPERVISOR_LOCAL_LAW_H_

#include <span>
#include <vector>

#include "core/scenario/problem.h"

namespace feint {

// The reference at one state, as numbers. See Law.
struct LocalLaw {
  struct Component {
    double Scale(size_t control) const { return factor.empty() ? 0 : factor[control][control]; }

    double probability;
    NoiseKind noise;
    std::vector<double> center;
    std::vector<std::vector<double>> factor;
  };

  // False where the law or its limits are not numbers.
  bool IsValid() const;

  // About how widely a control's draws spread, within its limits.
  double Spread(size_t control) const;

  // How much a control's draws or limits differ from those of the same law at another state.
  double Shift(const LocalLaw& other, size_t control) const;

  // Whether it can draw an action that is within `slack` of this one. An infinite slack allows any.
  bool CanProduce(std::span<const double> action, std::span<const double> slack) const;

  std::vector<Component> components;
  std::vector<Interval> limits;
};

// Evaluates the reference at one state after another. For one thread at a time.
class LawReader {
 public:
  // The problem must outlive this. `start` is any state of it.
  LawReader(const Problem& problem, const TimedState& start);

  LocalLaw At(const TimedState& at);

 private:
  const Problem& problem_;
  Nodes order_;
  Evaluator evaluator_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOCAL_LAW_H_
