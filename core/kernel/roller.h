#ifndef FEINT_CORE_KERNEL_ROLLER_H_
#define FEINT_CORE_KERNEL_ROLLER_H_

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "core/kernel/machine.h"
#include "core/kernel/rollouts.h"

namespace feint {

// Rolls the paths of one run through one draw of the world. Their noise comes from its caller, or
// from the streams that Begin is given.
//
// Running paths fill the first `live_` lanes. When one stops, its values go to the lane that the
// last running path vacates in the registers of the end program, and that last path takes its
// place. So instructions never run for paths that have finished.
template <typename T>
class Roller {
 public:
  // The arguments must last until End. `streams`, if given, follow their paths from lane to lane.
  void Begin(const Rollouts& rollouts, size_t draw, const PathRun& run, NoiseStreams* streams) {
    program_ = &rollouts.program();
    shared_ = &rollouts.shared_[draw];
    streams_ = streams;
    steps_ = rollouts.options_.steps;
    live_ = count_ = run.count;
    // Paths are dropped only if there is one draw, since one draw's cost says too little about the
    // mean.
    most_cost_ = rollouts.shared_.size() == 1 ? run.most_cost : kInfinity;
    dropped_ = 0;
    newly_stopped_ = false;
    if (std::exchange(reordered_, false)) std::iota(paths_.begin(), paths_.end(), 0);

    step_.Load(program_->step, rollouts.surroundings_, shared_->step_fixed, count_);
    end_.Load(program_->end, rollouts.surroundings_, shared_->end_fixed, count_);
    end_.SetTime(shared_->end_timed);
    if (program_->looks_ahead())
      lookahead_.Load(program_->lookahead, rollouts.surroundings_, shared_->lookahead_fixed,
                      count_);

    Slot slot = 0;
    for (const double value : rollouts.options_.state) step_.Fill(slot++, value);
    for (const auto& [value, pattern] : rollouts.auxiliary_) {
      step_.Fill(slot, value);
      if (pattern != nullptr)
        std::copy_n(pattern->begin() + run.first % kBlock, count_, step_[slot]);
      ++slot;
    }
    step_.Fill(slot++, 0);  // the cost so far
    for (const double time : shared_->end_times.Row(steps_)) end_.Fill(slot++, time);
  }

  size_t live() const { return live_; }

  // Starts a step, and returns the registers that its noise must be put into, by lane.
  T* const* OpenStep(int elapsed) {
    if (elapsed > 0) step_.Rename(program_->advance);
    return step_.slots() + program_->carried();
  }

  // Copies values that are by path to the lanes of the running paths.
  void CopyToRunningLanes(const Lanes<T>& by_path, T* lanes) const {
    if (!reordered_) {
      std::copy_n(by_path.data(), (count_ + kLaneGroup - 1) / kLaneGroup * kLaneGroup, lanes);
      return;
    }
    for (size_t lane = 0; lane < live_; ++lane) lanes[lane] = by_path[paths_[lane]];
  }

  // Finishes the step that OpenStep began, except for a simulator's part. Unless `has_noise`, it
  // draws the noise from the streams.
  void Step(int elapsed, bool has_noise) {
    step_.SetTime(shared_->step_timed.Row(elapsed));
    if (has_noise) {
      step_.Run(live_);
    } else {
      step_.DrawAndRun(*streams_, live_);
    }
    if (elapsed == 0) return;
    if (program_->stops()) RetireStopped(elapsed);
    // Removing a path costs about as much as a few of its steps. So costly paths are dropped only
    // now and then, and not near the end.
    constexpr int kStepsBetweenDrops = 4;
    if (most_cost_ < kInfinity && elapsed % kStepsBetweenDrops == 0 &&
        steps_ - elapsed > 2 * kStepsBetweenDrops) {
      DropCostly();
    }
  }

  // Copies out each path's action. Call it right after the first step.
  void DeliverActions(std::span<Lanes<double>> actions) const {
    for (size_t i = 0; i < actions.size(); ++i)
      std::copy_n(step_.output(program_->carried() + i), count_, actions[i].data());
  }

  // Appends a row of state and a row of action for each running path whose cost is finite. Those
  // rows are finite too, or the cost would be NaN.
  void AppendSimulatorRows(std::vector<double>& states, std::vector<double>& actions) {
    const T* costs = step_.output(program_->carried() - 1);
    rows_ = 0;
    for (size_t lane = 0; lane < live_; ++lane) {
      if (std::isfinite(costs[lane])) row_lanes_[rows_++] = lane;
    }
    const auto append = [&](size_t first, size_t width, std::vector<double>& rows) {
      const size_t start = rows.size();
      rows.resize(start + rows_ * width);
      for (size_t i = 0; i < width; ++i) {
        const T* column = step_.output(first + i);
        for (size_t row = 0; row < rows_; ++row)
          rows[start + row * width + i] = column[row_lanes_[row]];
      }
    };
    append(0, program_->equations.state.size(), states);
    append(program_->carried(), program_->simulator_columns(), actions);
  }

  // Reads the simulator's next states for those rows. Returns the address of the next roller's
  // rows.
  const double* ReadSimulatorRows(const double* states) {
    const size_t width = program_->equations.state.size();
    for (size_t i = 0; i < width; ++i) {
      T* column = step_.output(i);
      for (size_t row = 0; row < rows_; ++row)
        column[row_lanes_[row]] = static_cast<T>(states[row * width + i]);
    }
    return states + rows_ * width;
  }

  // Once `steps` whole steps have been rolled: adds `share` of each path's cost so far, and of its
  // lookahead. One that has stopped has paid its terminal cost, and has no lookahead.
  void AddPotentials(int steps, T share, T* costs, T* lookaheads) {
    if (std::exchange(newly_stopped_, false)) {
      RunEnd();
      std::copy(end_.output(0) + live_, end_.output(0) + count_, final_costs_.data() + live_);
    }
    AddByPath(step_.output(program_->carried() - 1), 0, live_, share, costs);
    AddByPath(final_costs_.data(), live_, count_, share, costs);
    if (!program_->looks_ahead() || live_ == 0) return;
    for (size_t i = 0; i < program_->carried(); ++i)
      std::copy_n(step_.output(i), count_, lookahead_[i]);
    lookahead_.SetTime(shared_->lookahead_timed.Row(steps));
    lookahead_.Run(live_);
    AddByPath(lookahead_.output(0), 0, live_, share, lookaheads);
  }

  // After AddPotentials: makes each path a copy of its parent, which may have stopped.
  void CopyFromParents(const Lanes<uint8_t>& parents) {
    const size_t carried = program_->carried();
    if (!reordered_) {
      for (size_t i = 0; i < carried; ++i) Gather(parents, count_, step_.output(i));
      return;
    }
    const size_t was_live = live_;
    const Lanes<uint8_t> sources = AssignLanesToChildren(parents);
    for (size_t i = 0; i < carried; ++i) {
      T* values = step_.output(i);
      std::copy(end_[i] + was_live, end_[i] + count_, values + was_live);
      Gather(sources, count_, values);
      std::copy(values + live_, values + count_, end_[i] + live_);
    }
    Gather(sources, count_, final_costs_.data());
    for (size_t i = 0; i < program_->end_times.size(); ++i)
      Gather(sources, count_, end_[carried + i]);
  }

  void End(RolledBlock& result) {
    RunEnd();
    StoreByPath(end_.output(0), result.costs);
    for (size_t i = 0; i < result.results.size(); ++i)
      StoreByPath(end_.output(1 + i), result.results[i]);
    if (program_->equations.log_ratio != kNoNode)
      StoreByPath(end_.output(program_->end.outputs.size() - 1), result.log_ratios);
    for (size_t i = 0; i < dropped_; ++i) result.costs[dropped_paths_[i]] = kInfinity;
  }

  // By path: the steps that it took. Not for paths that were resampled or dropped.
  Lanes<int> StepsTaken() const {
    Lanes<int> steps = stopped_after_;
    for (size_t lane = 0; lane < live_; ++lane) steps[paths_[lane]] = steps_;
    return steps;
  }

 private:
  // Runs the end program for all the paths, as if those that are still running ended now.
  void RunEnd() {
    for (size_t i = 0; i < program_->carried(); ++i) std::copy_n(step_.output(i), live_, end_[i]);
    end_.Run(count_);
  }

  // Gives the first lanes to the copies of running paths, and returns each lane's parent's lane.
  Lanes<uint8_t> AssignLanesToChildren(const Lanes<uint8_t>& parents) {
    Lanes<uint8_t> lane_of;
    for (size_t lane = 0; lane < count_; ++lane) lane_of[paths_[lane]] = lane;
    Lanes<uint8_t> sources;
    size_t running = 0;
    size_t stopped = count_;
    for (size_t child = 0; child < count_; ++child) {
      const uint8_t source = lane_of[parents[child]];
      const size_t lane = source < live_ ? running++ : --stopped;
      sources[lane] = source;
      paths_[lane] = child;
    }
    live_ = running;
    reordered_ = live_ < count_;
    return sources;
  }

  void RetireStopped(int elapsed) {
    const size_t carried = program_->carried();
    const T* stop = step_.output(program_->step.outputs.size() - 1);
    Lanes<uint16_t> found;
    const std::span lanes(found.data(), step_.set().find_nonzero(stop, live_, found.data()));
    if (lanes.empty()) return;

    RemoveFromRunning(lanes, step_.slots());
    newly_stopped_ = true;
    const std::span<const double> times = shared_->end_times.Row(elapsed);
    for (size_t n = 0; n < lanes.size(); ++n) {
      stopped_after_[paths_[live_ + n]] = elapsed;
      if (std::isnan(stop[lanes[n]])) end_[carried - 1][live_ + n] = static_cast<T>(kNaN);
      for (size_t i = 0; i < times.size(); ++i)
        end_[carried + i][live_ + n] = static_cast<T>(times[i]);
    }
  }

  void DropCostly() {
    const T* costs = step_.output(program_->carried() - 1);
    Lanes<uint16_t> found;
    const auto most = static_cast<T>(std::min<double>(most_cost_, std::numeric_limits<T>::max()));
    const std::span lanes(found.data(), step_.set().find_above(costs, most, live_, found.data()));
    if (lanes.empty()) return;
    RemoveFromRunning(lanes, nullptr);
    for (size_t n = 0; n < lanes.size(); ++n) dropped_paths_[dropped_++] = paths_[live_ + n];
  }

  // Takes the paths in some lanes, which are in order, out of the running ones. The n-th is then in
  // lane live_ + n of the end program, with the values that it had in `carried`, if that is given.
  void RemoveFromRunning(std::span<const uint16_t> lanes, T* const* carried) {
    live_ -= lanes.size();
    reordered_ = true;
    for (size_t i = 0; carried != nullptr && i < program_->carried(); ++i) {
      const T* from = carried[i];
      T* to = end_[i] + live_;
      for (size_t n = 0; n < lanes.size(); ++n) to[n] = from[lanes[n]];
    }
    // From the highest lane down, so that a path moved from the end is one that goes on.
    for (size_t n = lanes.size(); n-- > 0;) {
      if (streams_ != nullptr) streams_->Move(live_ + n, lanes[n]);
      std::swap(paths_[live_ + n], paths_[lanes[n]]);
    }
    const size_t moved =
        program_->carried() + (program_->simulated() ? program_->simulator_columns() : 0);
    for (size_t i = 0; i < moved; ++i) {
      T* next = step_.output(i);
      for (size_t n = lanes.size(); n-- > 0;) next[lanes[n]] = next[live_ + n];
    }
  }

  void AddByPath(const T* __restrict values, size_t first, size_t end, T share,
                 T* __restrict sums) const {
    if (reordered_) {
      for (size_t lane = first; lane < end; ++lane) sums[paths_[lane]] += share * values[lane];
    } else {
      for (size_t lane = first; lane < end; ++lane) sums[lane] += share * values[lane];
    }
  }

  void StoreByPath(const T* values, Lanes<double>& by_path) const {
    if (!reordered_) {
      std::copy_n(values, count_, by_path.data());
      return;
    }
    for (size_t lane = 0; lane < count_; ++lane) by_path[paths_[lane]] = values[lane];
  }

  const RolloutProgram* program_ = nullptr;
  const SharedValues* shared_ = nullptr;
  NoiseStreams* streams_ = nullptr;
  int steps_ = 0;
  size_t count_ = 0;
  double most_cost_ = kInfinity;

  Machine<T> step_;
  Machine<T> end_;
  Machine<T> lookahead_;
  size_t live_ = 0;
  Lanes<uint16_t> paths_;          // the path in each lane
  bool reordered_ = true;          // false while path i is in lane i
  Lanes<int> stopped_after_ = {};  // by path
  Lanes<uint16_t> dropped_paths_;
  size_t dropped_ = 0;
  Lanes<uint16_t> row_lanes_;  // of the rows that the simulator has
  size_t rows_ = 0;

  // For a population: by lane, the whole cost of the paths that had stopped when it was last
  // weighed.
  Lanes<T> final_costs_ = {};
  bool newly_stopped_ = false;
};

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_ROLLER_H_
