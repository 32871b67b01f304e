#include "core/control/particles/resampled_paths.h"

#include <algorithm>

#include "core/control/sampling/roll_blocks.h"

namespace feint {

std::optional<size_t> ResampledPaths::PopulationSize() const {
  // A call with a simulator has few paths. Small populations let threads share them, and let a
  // deadline end the call between two populations.
  constexpr size_t kSimulatorPopulation = 64;
  return simulator_ != nullptr ? kSimulatorPopulation : kBlock;
}

const ResampledPaths::Lineage& ResampledPaths::LineageOf(size_t first_path, size_t count) const {
  if (lineage_ && lineage_->first_path == first_path) return *lineage_;
  Lineage& lineage = lineage_.emplace(Lineage{first_path});
  RolledBlock rolled;
  Roll({.first = first_path, .count = count, .rolled = &rolled, .lineage = &lineage.steps},
       tally_->precision);
  return lineage;
}

std::vector<double> ResampledPaths::Noise(uint32_t path, int steps) const {
  std::vector<Tally::Pick> picks(tally_->redrawn.begin(), tally_->redrawn.end());
  picks.insert(picks.end(), {tally_->drawn, tally_->cheapest});
  for (const Tally::Pick& pick : picks) {
    if (steps == 1 && pick.path == path && pick.cost < kInfinity)
      return ReferencePaths::Noise(pick.origin, 1);
  }

  const size_t size = PathsPerRun(*this);
  const size_t first = path / size * size;
  const size_t count = std::min<uint64_t>(size, tally_->sums.paths - first);
  const std::vector<Lanes<uint8_t>>& lineage = LineageOf(first, count).steps;
  // Traces the lane of the path's ancestor at each step. The lineage ends when all the paths have
  // stopped, and the noise of later steps does not matter.
  std::vector<uint8_t> lanes(steps_);
  size_t lane = path - first;
  for (size_t step = lineage.size(); step-- > 0;) {
    lanes[step] = lineage[step][lane];
    lane = lanes[step];
  }

  NoiseStreams streams;
  streams.Start(key_, first, count);
  std::vector<Lanes<double>> row(shape_.size());
  std::vector<double*> columns;
  columns.reserve(row.size());
  for (Lanes<double>& column : row) columns.push_back(column.data());
  std::vector<double> noise;
  for (int step = 0; step < steps; ++step) {
    streams.Draw(shape_, count, columns.data());
    for (const Lanes<double>& column : row) noise.push_back(column[lanes[step]]);
  }
  return noise;
}

}  // namespace feint
