// Plain control: minimises the cost alone. The reference gives the first guess, the feedback along
// each path and the scale of the noise, and nothing pulls the plan back towards it.
#include "core/control/refine/refine.h"

#include <algorithm>
#include <cmath>

#include "core/control/float_checks.h"
#include "core/control/refine/search.h"
#include "core/control/replay.h"
#include "core/control/sampling/diagnostics.h"
#include "core/control/sampling/importance.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

constexpr uint32_t kDefaultIterations = 4;

// A recovery is the safety check's search for the path that violates the constraints least. One of
// up to kQuickRecoveryOperations, a millisecond or two, is finished even after the deadline.
constexpr uint64_t kRecoverySamples = 1024;
constexpr double kQuickRecoveryOperations = 2e7;

int DefaultKnots(int steps) {
  constexpr int kStepsPerKnot = 5;
  constexpr int kFewestKnots = 6;
  constexpr int kMostKnots = 12;
  return std::clamp(steps / kStepsPerKnot, kFewestKnots, kMostKnots);
}

class Refine : public Importance {
 public:
  Refine(RolloutProgram reference, const CompiledScenario& scenario)
      : Importance(std::move(reference)), sequences_(scenario) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    const Problem& problem = query.problem;
    SearchOptions options = OptionsFor(query, problem.samples, query.until);
    options.examples = std::max<size_t>(query.return_paths, 1) - 1;
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(SearchResult found, warnings.Collect(SearchFromPlan(query, options)));
    const WeightSums counts{.paths = found.samples, .invalid = found.invalid};
    const uint64_t rounds = std::min<uint64_t>(options.iterations, options.samples);
    ActionResult result{.samples = found.samples,
                        .invalid_samples = found.invalid,
                        .truncated = found.samples < options.samples / rounds * rounds,
                        .iterations = found.iterations,
                        .best_noise = sequences_.ToNoise(found.best)};
    warnings.Merge(CheckValidity(counts));
    if (std::isfinite(found.violation)) {
      result.plan.emplace().mutable_shifts()->Assign(found.best.begin() + sequences_.width(),
                                                     found.best.end());
      result.plan->mutable_mean_shifts()->Assign(found.mean.begin() + sequences_.width(),
                                                 found.mean.end());
    }
    if (found.violation > 0 || !std::isfinite(found.cost)) {
      result.no_weight = WhyNoWeight(problem, query.start, counts, result.best_noise).message;
      result.costs_are_infinite = !std::isfinite(found.cost);
      return Diagnosed(std::move(result), std::move(warnings));
    }

    FEINT_ASSIGN_OR_RETURN(
        result.action,
        Plant(problem, query.start).Draw(std::span(result.best_noise).first(sequences_.width())));
    result.estimate = {found.cost, found.cost};
    result.cost_terms = std::move(found.results);
    result.cost_terms.resize(problem.scenario->term_names.size());
    result.intended_noise = result.best_noise;
    if (query.return_paths > 0) {
      result.chosen_path = ReplayedPath(problem, query.start, result.best_noise);
      if (!query.executor.interruption().ok()) result.chosen_path.reset();
    }
    for (const Sequence& example : found.examples) {
      Trajectory path = ReplayedPath(problem, query.start, sequences_.ToNoise(example));
      if (!query.executor.interruption().ok()) break;
      result.other_paths.push_back(std::move(path));
    }
    if (found.precision == Precision::kFloat) {
      warnings.Merge(CheckMotionInFloat(problem, query.start, [&] { return result.best_noise; }));
      if (FloatIsTooCoarse(found.cost, found.cost_spread)) {
        warnings.Add("coarse costs", "float cannot tell these costs apart; set precision: double");
      }
    }
    return Diagnosed(std::move(result), std::move(warnings));
  }

  absl::StatusOr<std::vector<double>> LeastViolatingNoise(const ActionQuery& query) const override {
    const auto operations =
        static_cast<double>(kRecoverySamples * query.problem.draws * query.start.steps() *
                            query.problem.scenario->StepSize(query.problem.surroundings));
    const bool quick =
        operations <= kQuickRecoveryOperations && query.problem.scenario->simulator == nullptr;
    SearchOptions options =
        OptionsFor(query, kRecoverySamples, quick ? Executor::kNever : query.until);
    options.iterations = kDefaultIterations;
    if (query.problem.scenario->simulator != nullptr) {
      options.samples = std::min(options.samples, query.problem.samples);
    }
    const Sequence zeros(query.start.steps() * sequences_.width());
    FEINT_ASSIGN_OR_RETURN(const SearchResult found,
                           SearchSequences(sequences_, query, zeros, zeros, options));
    return sequences_.ToNoise(found.best);
  }

 private:
  // Searches again in double if float has overflowed.
  absl::StatusOr<Diagnosed<SearchResult>> SearchFromPlan(const ActionQuery& query,
                                                         SearchOptions options) const {
    const auto search = [&] {
      return SearchSequences(
          sequences_, query, query.AlignedWithStart(query.plan.shifts(), sequences_.width()),
          query.AlignedWithStart(query.plan.mean_shifts(), sequences_.width()), options);
    };
    FEINT_ASSIGN_OR_RETURN(SearchResult found, search());
    Trajectory best;
    const bool overflowed =
        found.precision == Precision::kFloat && !std::isfinite(found.cost) &&
        Replay(query.problem, query.start, sequences_.ToNoise(found.best), best).ok() &&
        std::isfinite(best.own_cost);
    Warnings warnings;
    if (overflowed) {
      options.precision = Precision::kDouble;
      FEINT_ASSIGN_OR_RETURN(found, search());
    }
    if (overflowed && std::isfinite(found.cost)) {
      warnings.Add("rolled twice",
                   "no path has a finite cost in float, so the paths were rolled twice; set "
                   "precision: double");
    }
    return Diagnosed(std::move(found), std::move(warnings));
  }

  static SearchOptions OptionsFor(const ActionQuery& query, uint64_t samples,
                                  Executor::Clock::time_point until) {
    const Problem& problem = query.problem;
    return {samples, problem.iterations.value_or(kDefaultIterations),
            static_cast<int>(problem.knots.value_or(DefaultKnots(query.start.steps()))),
            problem.precision == v1::PRECISION_DOUBLE ? Precision::kDouble : Precision::kFloat,
            until};
  }

  const SequenceProgram sequences_;
};

}  // namespace

SolverOrError MakeRefine(const CompiledScenario& scenario) {
  return std::make_unique<Refine>(CompileReferencePaths(scenario), scenario);
}

}  // namespace feint
