#ifndef FEINT_CORE_SUPERVISOR_LOGS_LOCAL_LAW_H_
#define FEINT_CORE_SUPERVISOR_LOGS_LOCAL_LAW_H_

#include <algorithm>
#include <span>
#include <vector>

#include "core/scenario/problem.h"

namespace feint {

// A law at one state, as numbers. See Law.
struct LocalLaw {
  struct Component {
    double Scale(size_t control) const { return factor.empty() ? 0 : factor[control][control]; }

    double probability;
    NoiseKind noise;
    std::vector<double> center;
    std::vector<std::vector<double>> factor;
    std::vector<double> blur;  // by control
  };

  struct LimitBlur {
    double low = 0;
    double high = 0;
  };

  // Takes the values of a law's nodes and of its `bounds`, which are by entry or else none.
  void Read(const Law& law, std::span<const std::optional<std::pair<NodeId, NodeId>>> bounds,
            const Evaluator& evaluator);

  // What Plant::Draw gives for this row of noise.
  std::vector<double> Draw(const NoiseShape& shape, std::span<const double> row) const;

  // False where the law or its limits are not numbers.
  bool IsValid() const;

  // About how widely a control's draws spread, within its limits.
  double Spread(size_t control) const;

  // The least and the greatest draw of a control, over all components and within its limits, when
  // `tail` of each noise is left out at each end.
  Interval Range(size_t control, double tail) const;

  // How much a control's draws or limits differ from those of the same law at another state.
  double Shift(const LocalLaw& other, size_t control) const;

  // A blur is the standard deviation that noise in the logged state gives to a component's place or
  // to a limit. This adds the blur from one source of noise. `other` is the law with that source
  // moved by one standard deviation.
  void AddBlur(const LocalLaw& other);

  // Whether it can draw an action that is within `slack` of this one. An infinite slack allows any.
  bool CanProduce(std::span<const double> action, std::span<const double> slack) const;

  std::vector<Component> components;
  std::vector<Interval> limits;
  std::vector<LimitBlur> limit_blurs;
};

// The nodes that LocalLaw::Read takes of a law, and all that the reference and its limits need.
Nodes RootsOf(const Law& law);
Nodes ReferenceOrder(const CompiledScenario& scenario);

// Where a component's noise starts in a row.
size_t OffsetOf(NoiseKind kind, const NoiseShape& shape);

// Evaluates the reference at one state after another. For one thread at a time.
class LawReader {
 public:
  // The problem must outlive this. `start` is any state of it.
  LawReader(const Problem& problem, const TimedState& start);

  LocalLaw At(const TimedState& at);

  bool Reads(NodeId input) const { return std::ranges::binary_search(order_, input); }

 private:
  const Problem& problem_;
  Nodes order_;
  Evaluator evaluator_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_LOGS_LOCAL_LAW_H_
