#include "core/supervisor/cost_sample.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/control/sampling/diagnostics.h"
#include "core/control/sampling/importance.h"
#include "core/control/sampling/reference_paths.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/settings.h"
#include "feint/host/defaults.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// Per path, in kernel instructions.
constexpr double kSortOperations = 400;
constexpr double kWeighOperations = 30;

// Maps doubles to integers of the same order, and back.
int64_t FlipNegative(int64_t bits) { return bits < 0 ? bits ^ INT64_MAX : bits; }
int64_t ToOrderedBits(double value) { return FlipNegative(std::bit_cast<int64_t>(value)); }
double FromOrderedBits(int64_t rank) { return std::bit_cast<double>(FlipNegative(rank)); }

}  // namespace

absl::StatusOr<Diagnosed<WeightSums>> RollCosts(const Problem& problem, const Solvers& solvers,
                                                const TimedState& start, bool needs_weight,
                                                std::vector<double>& costs, Executor& executor) {
  FEINT_RETURN_IF_ERROR(CheckSamples(problem.samples, limits::kStoredSamples));
  FEINT_ASSIGN_OR_RETURN(const RolloutProgram* program, ReferenceProgram(solvers));
  // In pieces, since touching this much new memory takes long enough to delay other calls.
  constexpr size_t kPiece = 1 << 14;
  costs.reserve(problem.samples);
  while (costs.size() < problem.samples) {
    FEINT_RETURN_IF_ERROR(executor.Checkpoint());
    costs.resize(std::min<size_t>(problem.samples, costs.size() + kPiece));
  }
  const ReferencePaths paths(*program, problem, start);
  FEINT_ASSIGN_OR_RETURN(const Tally tally,
                         TallyPaths(paths, problem, start.step,
                                    {.samples = problem.samples, .costs = costs}, executor));
  if (needs_weight ? !tally.sums.has_weight() : tally.sums.invalid == tally.sums.paths) {
    return absl::FailedPreconditionError(
        WhyNoWeight(problem, start, tally.sums, paths.Noise(0, start.steps())).message);
  }
  return Diagnosed(tally.sums, CheckRollouts(problem, start, paths, tally));
}

absl::StatusOr<Diagnosed<CostSample>> CostSample::Roll(const Problem& problem,
                                                       const Solvers& solvers,
                                                       const TimedState& start, bool needs_weight,
                                                       Executor& executor) {
  CostSample sample;
  Warnings warnings;
  FEINT_ASSIGN_OR_RETURN(
      sample.sums_,
      warnings.Collect(RollCosts(problem, solvers, start, needs_weight, sample.costs_, executor)));

  const auto valid = static_cast<double>(sample.sums_.paths - sample.sums_.invalid);
  std::vector<double> shares(sample.chunks());
  const auto sort = [&](size_t index) {
    const auto chunk = std::span(sample.costs_).subspan(index * kChunk, sample.Chunk(index).size());
    double share = 0;
    for (double& cost : chunk) {
      if (cost > -kInfinity) {
        share += cost / valid;
      } else {
        cost = kInfinity;
      }
    }
    shares[index] = share;
    std::sort(chunk.begin(), chunk.end());
  };
  FEINT_RETURN_IF_ERROR(executor.RunAll({sample.chunks(), kChunk * kSortOperations, sort}));
  sample.mean_ = std::accumulate(shares.begin(), shares.end(), 0.0);
  return Diagnosed(std::move(sample), std::move(warnings));
}

std::span<const double> CostSample::Chunk(size_t index) const {
  return std::span(costs_).subspan(index * kChunk,
                                   std::min(kChunk, costs_.size() - index * kChunk));
}

uint64_t CostSample::CountAtMost(double cost) const {
  uint64_t count = 0;
  for (size_t index = 0; index < chunks(); ++index) {
    const std::span<const double> chunk = Chunk(index);
    count += std::ranges::upper_bound(chunk, cost) - chunk.begin();
  }
  return count;
}

CostSample::Shares CostSample::ReferenceShares(double threshold) const {
  const auto share = [&](double cost) {
    return static_cast<double>(CountAtMost(cost)) / static_cast<double>(size());
  };
  return {share(std::nextafter(threshold, -kInfinity)), share(threshold)};
}

// A bisection over the doubles, in their order as integers.
double CostSample::Quantile(double share) const {
  int64_t low = ToOrderedBits(sums_.least_cost);
  int64_t high = ToOrderedBits(kInfinity);
  while (low < high) {
    const int64_t middle = std::midpoint(low, high);
    if (static_cast<double>(CountAtMost(FromOrderedBits(middle))) >
        share * static_cast<double>(size())) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return FromOrderedBits(low);
}

absl::StatusOr<CostSample::Reweighted> CostSample::Reweight(double kl_weight,
                                                            std::span<const double> thresholds,
                                                            Executor& executor) const {
  std::vector<Reweighted> parts(chunks());
  const auto weigh = [&](size_t index) {
    const std::span<const double> chunk = Chunk(index);
    std::vector<double> running(chunk.size() + 1);
    parts[index].sums = Weigh(chunk, {}, kl_weight, std::span(running).subspan(1));
    if (thresholds.empty()) return;
    std::partial_sum(running.begin(), running.end(), running.begin());
    for (const double threshold : thresholds) {
      const auto [first, last] = std::equal_range(chunk.begin(), chunk.end(), threshold);
      parts[index].shares.push_back(
          {running[first - chunk.begin()], running[last - chunk.begin()]});
    }
  };
  FEINT_RETURN_IF_ERROR(executor.RunAll({chunks(), kChunk * kWeighOperations, weigh}));

  Reweighted total{.shares = std::vector<Shares>(thresholds.size())};
  for (const Reweighted& part : parts) {
    const auto [old_scale, new_scale] = total.sums.Merge(part.sums, kl_weight);
    for (size_t i = 0; i < thresholds.size(); ++i) {
      Shares& shares = total.shares[i];
      shares = {old_scale * shares.below + new_scale * part.shares[i].below,
                old_scale * shares.at_most + new_scale * part.shares[i].at_most};
    }
  }
  for (Shares& shares : total.shares) {
    if (!total.sums.has_weight()) break;
    shares = {std::min(shares.below / total.sums.sum, 1.0),
              std::min(shares.at_most / total.sums.sum, 1.0)};
  }
  return total;
}

const char* RemedyOfThinness(const MethodTraits& method) {
  return method.resamples ? "give the scenario a close lookahead" : "set method: particles";
}

absl::StatusOr<double> SignificanceOf(bool given, double significance) {
  if (!given) return kDefaultSignificance;
  if (significance > 0 && significance < 1) return significance;
  return FieldError("significance", "must be between 0 and 1, not ", significance);
}

}  // namespace feint
