#include "core/control/grid/value_iteration.h"

#include <algorithm>
#include <chrono>
#include <thread>

#include "absl/strings/str_format.h"
#include "core/errors/status_macros.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// A job backs up enough grid points to give about this many pairs of a state and an action.
constexpr size_t kPairsPerJob = 4 * kBlock;

// How long a call sleeps when another call is solving the same tables.
constexpr std::chrono::microseconds kLockRetryInterval(200);

// Everything that the tables depend on. A receding problem that does not use time has the same
// tables at every step.
std::string CacheKey(const BackupPrograms& programs, const Problem& problem, int end) {
  const bool moving = problem.surroundings.moving();
  std::string key = absl::StrFormat("%s %s %a %d %d", problem.scenario->revision,
                                    problem.replaced_surroundings(), problem.kl_weight,
                                    programs.timed ? end : 0, moving ? end - problem.origin : 0);
  for (const double parameter : problem.parameters) absl::StrAppendFormat(&key, " %a", parameter);
  return problem.off_model ? key + " off model" : key;
}

void SolvePoints(const BellmanBackup& backup, const Lattice& lattice, size_t first,
                 std::span<CostToGo> costs_to_go) {
  const Columns states(lattice.axes.size(), costs_to_go.size());
  for (size_t row = 0; row < costs_to_go.size(); ++row) {
    size_t rest = first + row;
    for (size_t i = 0; i < lattice.axes.size(); ++i) {
      const Lattice::Axis& axis = lattice.axes[i];
      states[i][row] = axis.min + axis.spacing * static_cast<double>(rest % axis.points);
      rest /= axis.points;
    }
  }
  backup.ValueStates(states, costs_to_go);
}

}  // namespace

bool DependsOnEnd(const BackupPrograms& programs, const Problem& problem) {
  return programs.timed || problem.surroundings.moving();
}

absl::StatusOr<std::shared_ptr<GridTables>> SolveGrid(const BackupPrograms& programs,
                                                      const Problem& problem, int end,
                                                      GridTableCache& cache, Executor& executor) {
  const Lattice& lattice = *problem.scenario->grid;
  const size_t steps = problem.scenario->source.horizon();
  const size_t kept_layers = problem.scenario->source.receding() ? 2 : steps;
  const size_t actions = programs.action_points.size();
  double size = 1;
  for (const Lattice::Axis& axis : lattice.axes) size *= static_cast<double>(axis.points);
  const double bytes = size * static_cast<double>(kept_layers * sizeof(CostToGo));
  const double per_point = static_cast<double>(actions) * programs.OperationCount(problem);
  const double per_layer = size * per_point;
  if (bytes > static_cast<double>(cache.max_bytes()) ||
      per_layer * steps > limits::kCallOperations || per_point > kBlock * limits::kPathOperations) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "grid: too large: %.0f points over %d steps need %.0f MiB and %.2g operations; the limits "
        "are %d MiB and %.2g",
        size, steps, bytes / (1 << 20), per_layer * steps, cache.max_bytes() >> 20,
        limits::kCallOperations));
  }
  const auto points = static_cast<size_t>(size);
  FEINT_ASSIGN_OR_RETURN(std::shared_ptr<GridTables> tables,
                         cache.Find(CacheKey(programs, problem, end), kept_layers, points));
  if (!tables->solved) FEINT_RETURN_IF_ERROR(executor.Expect(per_layer * steps));

  const size_t job_points = std::max<size_t>(1, kPairsPerJob / actions);
  const size_t jobs = (points + job_points - 1) / job_points;
  while (!tables->solved) {
    // Threads are taken before the lock. A call that held the lock while it waited for threads
    // would deadlock with one that has the threads and wants the lock.
    FEINT_ASSIGN_OR_RETURN(const int threads, executor.AcquireThreads(per_layer));
    if (!tables->mutex.try_lock()) {
      FEINT_RETURN_IF_ERROR(executor.Checkpoint());
      std::this_thread::sleep_for(kLockRetryInterval);
    } else if (const MutexLock lock(tables->mutex, std::adopt_lock); !tables->solved) {
      const size_t k = tables->next_layer;
      std::vector<CostToGo>& layer = tables->Layer(k);
      layer.resize(points);
      const TimedState at{end - static_cast<int>(k), end, std::vector<double>(lattice.axes.size())};
      const BellmanBackup backup(programs, problem, at,
                                 k == 0 ? std::span<CostToGo>() : tables->Layer(k - 1));
      const auto solve = [&](size_t job) {
        const size_t first = job * job_points;
        SolvePoints(backup, lattice, first,
                    std::span(layer).subspan(first, std::min(job_points, points - first)));
      };
      tables->next_job = executor.RunSlice({jobs, per_point * job_points, solve}, tables->next_job,
                                           threads, executor.deadline());
      if (tables->next_job == jobs) {
        tables->next_job = 0;
        tables->solved = ++tables->next_layer == steps;
      }
    }
    if (!tables->solved && !executor.CheckDeadline().ok()) {
      return absl::DeadlineExceededError(
          "the deadline passed while the grid was being solved; the next call carries on from "
          "here");
    }
  }
  return tables;
}

}  // namespace feint
