#include "core/control/sampling/roll_blocks.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/errors/status_macros.h"
#include "core/work/work.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

// A piece is a part of a block that one thread rolls without polling. A simulator's piece takes
// about this long, unless one path takes longer.
constexpr double kPieceSeconds = 5e-4;

// Without a simulator, a piece has at least one vector of paths, and at most the operations that so
// many of the largest allowed paths take.
constexpr size_t kLeastPiece = 16;
constexpr double kPieceOperations = kLeastPiece * limits::kPathOperations;

// Blocks whose pieces are handed out together, so that many threads have work.
constexpr size_t kBlocksInPieces = 32;

// A simulator may take this much longer than it lately has.
constexpr double kSimulatorTimeMargin = 1.2;

// A block that uses `columns`, which grows as needed.
RolledBlock BlockOver(std::vector<Lanes<double>>& columns, size_t first_actions, size_t results) {
  if (columns.size() < first_actions + results) columns.resize(first_actions + results);
  RolledBlock block;
  block.first_actions = std::span(columns).first(first_actions);
  block.results = std::span(columns).subspan(first_actions, results);
  return block;
}

size_t PathsInBlock(const BlockRun& run, size_t index) {
  return std::min<uint64_t>(run.per_block, run.paths - index * run.per_block);
}

// Rolls `size` paths of a block, from its lane `first`, into their places.
void RollPiece(const PathSampler& paths, const BlockRun& run, size_t index, size_t first,
               size_t size, RolledBlock& whole) {
  thread_local std::vector<Lanes<double>> columns;
  RolledBlock part = BlockOver(columns, run.first_actions, paths.Results());
  paths.Roll({(run.first_block + index) * kBlock + first, size, &part, run.most_cost},
             run.precision);
  const auto place = [&](const Lanes<double>& from, Lanes<double>& to) {
    std::copy_n(from.begin(), size, to.begin() + first);
  };
  place(part.costs, whole.costs);
  if (paths.HasLogRatios()) place(part.log_ratios, whole.log_ratios);
  for (size_t i = 0; paths.PopulationSize() && i < size; ++i) {
    whole.ancestry[first + i] = part.ancestry[i];
    whole.ancestry[first + i].origin += first;
  }
  for (size_t i = 0; i < whole.results.size(); ++i) place(part.results[i], whole.results[i]);
  for (size_t i = 0; i < whole.first_actions.size(); ++i)
    place(part.first_actions[i], whole.first_actions[i]);
}

// Returns how many of the block's paths it rolled.
absl::StatusOr<size_t> RollBlockInTimedPieces(const PathSampler& paths, const BlockRun& run,
                                              size_t index, RolledBlock& whole, Executor& executor,
                                              Executor::Clock::time_point until) {
  const size_t count = PathsInBlock(run, index);
  size_t done = 0;
  // A simulator that has never run is timed on one thread, so that one that hangs holds no more.
  if (std::isinf(paths.SecondsPerPath())) {
    FEINT_RETURN_IF_ERROR(executor.Yield());
    RollPiece(paths, run, index, /*first=*/0, /*size=*/1, whole);
    done = 1;
    if (Executor::Clock::now() >= LastStart(paths, until)) return done;
  }
  constexpr double kLongestPathSeconds = 1;
  const double seconds = std::min(paths.SecondsPerPath(), kLongestPathSeconds);
  const auto each = static_cast<size_t>(std::clamp<double>(kPieceSeconds / seconds, 1, kBlock));
  const auto roll = [&](size_t piece) {
    const size_t first = done + piece * each;
    RollPiece(paths, run, index, first, std::min(each, count - first), whole);
  };
  const Jobs jobs{(count - done + each - 1) / each,
                  kOperationsPerSecond * seconds * static_cast<double>(each), roll};
  FEINT_ASSIGN_OR_RETURN(const size_t pieces, executor.RunUntil(jobs, LastStart(paths, until)));
  return std::min(done + pieces * each, count);
}

// Rolls blocks that would take too long whole, in pieces of `each` paths.
absl::StatusOr<uint64_t> RollInEqualPieces(const PathSampler& paths, const BlockRun& run,
                                           size_t each, BlockTaker take, Executor& executor,
                                           Executor::Clock::time_point until) {
  std::vector<std::vector<Lanes<double>>> columns(kBlocksInPieces);
  std::vector<RolledBlock> blocks(kBlocksInPieces);
  for (size_t i = 0; i < blocks.size(); ++i)
    blocks[i] = BlockOver(columns[i], run.first_actions, paths.Results());
  uint64_t done = 0;
  while (done < run.paths && (done == 0 || Executor::Clock::now() < until)) {
    const size_t first_block = done / run.per_block;
    const size_t wanted = std::min<uint64_t>(kBlocksInPieces * run.per_block, run.paths - done);
    const auto roll = [&](size_t piece) {
      const size_t first = piece * each;
      RollPiece(paths, run, first_block + first / run.per_block, first % run.per_block,
                std::min(each, wanted - first), blocks[first / run.per_block]);
    };
    const Jobs jobs{(wanted + each - 1) / each,
                    static_cast<double>(each) * paths.OperationsPerPath(), roll};
    FEINT_ASSIGN_OR_RETURN(const size_t pieces, executor.RunUntil(jobs, until));
    const size_t rolled = std::min(pieces * each, wanted);
    for (size_t i = 0; i * run.per_block < rolled; ++i)
      take(first_block + i, std::min(run.per_block, rolled - i * run.per_block), blocks[i]);
    done += rolled;
    if (rolled < wanted) break;
  }
  return done;
}

// For a simulator that wants large batches: as many blocks at once as there is time and room for.
absl::StatusOr<uint64_t> RollInBatches(const PathSampler& paths, const BlockRun& run, size_t blocks,
                                       BlockTaker take, Executor& executor,
                                       Executor::Clock::time_point until) {
  // A block counts once for each draw.
  constexpr size_t kMostBlocks = 256;
  const size_t most = std::max<size_t>(kMostBlocks / paths.Batched()->draws(), 1);
  size_t next = 0;
  while (next < blocks) {
    FEINT_RETURN_IF_ERROR(executor.Yield());
    size_t size = std::min(blocks - next, most);
    if (until != Executor::kNever) {
      const double left = std::chrono::duration<double>(until - Executor::Clock::now()).count();
      const double fitting = left / (kSimulatorTimeMargin * paths.SecondsPerPath() *
                                     static_cast<double>(run.per_block));
      if (next > 0 && !(fitting >= 1)) break;
      size = fitting >= 1 ? static_cast<size_t>(std::min(fitting, static_cast<double>(size))) : 1;
    }
    std::vector<std::vector<Lanes<double>>> columns(size);
    std::vector<RolledBlock> rolled(size);
    std::vector<PathRun> runs;
    for (size_t i = 0; i < size; ++i) {
      rolled[i] = BlockOver(columns[i], run.first_actions, paths.Results());
      runs.push_back({(run.first_block + next + i) * kBlock, PathsInBlock(run, next + i),
                      &rolled[i], run.most_cost});
    }
    paths.Batched()->RollTogether(runs);
    for (const PathRun& each : runs) take(next++, each.count, *each.rolled);
  }
  return std::min<uint64_t>(next * run.per_block, run.paths);
}

}  // namespace

size_t PathsPerRun(const PathSampler& paths, size_t per_block) {
  if (paths.Batched() != nullptr) return per_block;
  size_t each = std::min(per_block, paths.PopulationSize().value_or(kBlock));
  while (each > kLeastPiece &&
         static_cast<double>(each) * paths.OperationsPerPath() > kPieceOperations) {
    each /= 2;
  }
  return each;
}

Executor::Clock::time_point LastStart(const PathSampler& paths, Executor::Clock::time_point until,
                                      size_t count) {
  const double seconds = paths.SecondsPerPath() * static_cast<double>(count);
  if (until == Executor::kNever || std::isinf(seconds)) return until;
  return until - std::chrono::duration_cast<Executor::Clock::duration>(
                     std::chrono::duration<double>(kSimulatorTimeMargin * seconds));
}

absl::StatusOr<uint64_t> RollBlocks(const PathSampler& paths, const BlockRun& run, BlockTaker take,
                                    Executor& executor, Executor::Clock::time_point until) {
  const size_t blocks = (run.paths + run.per_block - 1) / run.per_block;
  if (paths.Batched() != nullptr) return RollInBatches(paths, run, blocks, take, executor, until);
  const size_t each = PathsPerRun(paths, run.per_block);
  if (paths.PopulationSize() && paths.SecondsPerPath() > 0)
    return RollInEqualPieces(paths, run, each, take, executor, LastStart(paths, until, each));
  if (each < run.per_block && paths.SecondsPerPath() == 0)
    return RollInEqualPieces(paths, run, each, take, executor, until);

  // While a simulator is slow, its blocks go one at a time, and the threads share each in pieces.
  const auto is_slow = [&](size_t block) {
    return paths.SecondsPerPath() * static_cast<double>(PathsInBlock(run, block)) >
           2 * kPieceSeconds;
  };
  size_t next = 0;
  std::vector<Lanes<double>> columns;
  for (; next < blocks && is_slow(next); ++next) {
    if (next > 0 && Executor::Clock::now() >= LastStart(paths, until)) return next * run.per_block;
    RolledBlock whole = BlockOver(columns, run.first_actions, paths.Results());
    FEINT_ASSIGN_OR_RETURN(const size_t count,
                           RollBlockInTimedPieces(paths, run, next, whole, executor, until));
    take(next, count, whole);
    if (count < PathsInBlock(run, next)) return next * run.per_block + count;
  }

  // The other blocks are rolled whole, one to a job.
  const auto roll = [&](size_t i) {
    thread_local std::vector<Lanes<double>> own;
    RolledBlock rolled = BlockOver(own, run.first_actions, paths.Results());
    paths.Roll({(run.first_block + next + i) * kBlock, PathsInBlock(run, next + i), &rolled,
                run.most_cost},
               run.precision);
    take(next + i, PathsInBlock(run, next + i), rolled);
  };
  const double operations = static_cast<double>(run.per_block) * paths.OperationsPerPath();
  FEINT_ASSIGN_OR_RETURN(const size_t done,
                         executor.RunUntil({blocks - next, operations, roll}, until));
  return std::min<uint64_t>((next + done) * run.per_block, run.paths);
}

}  // namespace feint
