#include "core/kernel/rollouts.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "core/kernel/machine.h"

namespace feint {

// One thread's working memory. Running paths fill the first `live_` lanes. When one stops, its
// values go to the lane that the last running path vacates in the registers of the end program, and
// that last path takes its place. So instructions never run for paths that have finished.
template <typename T>
class Rollouts::Roller {
 public:
  void Roll(const Rollouts& rollouts, const PathRun& run) {
    Begin(rollouts, run.first, run.count);
    for (int elapsed = 0; elapsed < rollouts.options_.steps && live_ > 0; ++elapsed) {
      Step(rollouts, elapsed, *run.rolled);
      if (rollouts.program_.simulated()) rollouts.Simulate(elapsed, std::span(this, 1));
    }
    End(rollouts.program_, run.count, *run.rolled);
  }

  void Begin(const Rollouts& rollouts, size_t first, size_t count) {
    const RolloutProgram& program = rollouts.program_;
    step_.Load(program.step, rollouts.surroundings_, rollouts.step_fixed_);
    end_.Load(program.end, rollouts.surroundings_, rollouts.end_fixed_);
    end_.SetTime(rollouts.end_timed_);
    streams_.Start(rollouts.options_.key, first, count);
    live_ = count;
    if (reordered_) std::iota(paths_.begin(), paths_.end(), 0);
    reordered_ = false;

    Slot slot = 0;
    for (const double value : rollouts.options_.state) step_.Fill(slot++, value);
    for (const auto& [value, pattern] : rollouts.auxiliary_) {
      if (pattern == nullptr) step_.Fill(slot, value);
      if (pattern != nullptr)
        std::copy(pattern->begin() + first % kBlock, pattern->end(), step_[slot]);
      ++slot;
    }
    step_.Fill(slot++, 0);
    for (const double time : rollouts.EndTimes(rollouts.options_.steps)) end_.Fill(slot++, time);
  }

  // All of a step but a simulator's part.
  void Step(const Rollouts& rollouts, int elapsed, RolledBlock& result) {
    if (live_ == 0) return;
    const RolloutProgram& program = rollouts.program_;
    const size_t carried = program.carried();
    const size_t timed = program.step.timed_scalars.size();
    if (elapsed > 0) step_.Rename(program.advance);
    streams_.Draw(program.equations.noise.shape(), live_, step_.slots() + carried);
    step_.SetTime(std::span(rollouts.step_timed_).subspan(elapsed * timed, timed));
    step_.Run(live_);
    if (elapsed == 0) {
      for (size_t i = 0; i < result.first_actions.size(); ++i) {
        std::copy_n(step_.output(carried + i), live_, result.first_actions[i].data());
      }
    } else if (program.stops()) {
      RetireStopped(rollouts, elapsed);
    }
  }

  // Adds a row for each path that can still have weight. Its state and action are finite, or its
  // cost would be NaN.
  void GiveRows(const RolloutProgram& program, std::vector<double>& states,
                std::vector<double>& actions) {
    const size_t carried = program.carried();
    const T* costs = step_.output(carried - 1);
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
    append(0, program.equations.state.size(), states);
    append(carried, program.equations.action.size(), actions);
  }

  // Takes the next states of those rows, and returns where the next roller's start.
  const double* TakeRows(size_t width, const double* states) {
    for (size_t i = 0; i < width; ++i) {
      T* column = step_.output(i);
      for (size_t row = 0; row < rows_; ++row)
        column[row_lanes_[row]] = static_cast<T>(states[row * width + i]);
    }
    return states + rows_ * width;
  }

  void End(const RolloutProgram& program, size_t count, RolledBlock& result) {
    for (size_t i = 0; i < program.carried(); ++i) std::copy_n(step_.output(i), live_, end_[i]);
    end_.Run(count);
    Deliver(end_.output(0), count, result.costs);
    for (size_t i = 0; i < result.results.size(); ++i)
      Deliver(end_.output(1 + i), count, result.results[i]);
    if (program.equations.log_ratio != kNoNode) {
      Deliver(end_.output(program.end.outputs.size() - 1), count, result.log_ratios);
    }
  }

 private:
  void RetireStopped(const Rollouts& rollouts, int elapsed) {
    const RolloutProgram& program = rollouts.program_;
    const size_t carried = program.carried();
    const T* stop = step_.output(program.step.outputs.size() - 1);
    Lanes<uint16_t> lanes;
    const size_t stopped = step_.set().find_nonzero(stop, live_, lanes.data());
    if (stopped == 0) return;

    // From the highest lane down, so that a path moved from the end is one that goes on.
    std::reverse(lanes.begin(), lanes.begin() + stopped);
    const size_t last = live_ - 1;
    const std::span<const double> times = rollouts.EndTimes(elapsed);
    for (size_t i = 0; i < carried; ++i) {
      const T* from = step_[i];
      T* to = end_[i];
      for (size_t n = 0; n < stopped; ++n) to[last - n] = from[lanes[n]];
    }
    for (size_t n = 0; n < stopped; ++n) {
      if (std::isnan(stop[lanes[n]])) end_[carried - 1][last - n] = static_cast<T>(kNaN);
      for (size_t i = 0; i < times.size(); ++i) {
        end_[carried + i][last - n] = static_cast<T>(times[i]);
      }
      streams_.Move(last - n, lanes[n]);
      std::swap(paths_[last - n], paths_[lanes[n]]);
    }
    const size_t moved = carried + (program.simulated() ? program.equations.action.size() : 0);
    for (size_t i = 0; i < moved; ++i) {
      T* next = step_.output(i);
      for (size_t n = 0; n < stopped; ++n) next[lanes[n]] = next[last - n];
    }
    live_ -= stopped;
    reordered_ = true;
  }

  void Deliver(const T* values, size_t count, Lanes<double>& by_path) const {
    if (!reordered_) return static_cast<void>(std::copy_n(values, count, by_path.data()));
    for (size_t lane = 0; lane < count; ++lane) by_path[paths_[lane]] = values[lane];
  }

  Machine<T> step_;
  Machine<T> end_;
  NoiseStreams streams_;
  size_t live_ = 0;
  Lanes<uint16_t> paths_;  // the path in each lane
  bool reordered_ = true;
  Lanes<uint16_t> row_lanes_;  // of the rows that the simulator has
  size_t rows_ = 0;
};

template <typename T>
void Rollouts::Simulate(int elapsed, std::span<Roller<T>> rollers) const {
  thread_local std::vector<double> states;
  thread_local std::vector<double> actions;
  states.clear();
  actions.clear();
  for (Roller<T>& roller : rollers) roller.GiveRows(program_, states, actions);
  if (states.empty()) return;
  const size_t width = program_.equations.state.size();
  options_.simulator(elapsed, states.size() / width, states, actions);
  const double* next = states.data();
  for (Roller<T>& roller : rollers) next = roller.TakeRows(width, next);
}

Rollouts::Rollouts(const RolloutProgram& program, Evaluator start, Options options)
    : program_(program), surroundings_(start.surroundings()), options_(std::move(options)) {
  const PathEquations& equations = program.equations;
  const std::vector<double> clocks = start.Get(equations.clocks);
  const auto set_clocks = [&](int elapsed) {
    for (size_t i = 0; i < clocks.size(); ++i) start.Set(equations.clocks[i], clocks[i] + elapsed);
  };
  for (const PathEquations::AuxiliaryState& state : equations.auxiliary) {
    const auto pattern = std::ranges::find(options_.patterns, state.input, &Pattern::input);
    auxiliary_.emplace_back(start[state.input],
                            pattern != options_.patterns.end() ? pattern->values : nullptr);
  }
  start.Run(program.step.setup);
  step_fixed_ = start.Get(program.step.fixed_scalars);
  step_timed_.reserve(options_.steps * program.step.timed_scalars.size());
  for (int elapsed = 0; elapsed < options_.steps; ++elapsed) {
    set_clocks(elapsed);
    start.Set(equations.scheduled, options_.schedule.subspan(elapsed * equations.scheduled.size()));
    start.Run(program.step.tick);
    for (const NodeId id : program.step.timed_scalars) step_timed_.push_back(start[id]);
  }
  if (!program.end_times.empty()) {
    const Nodes order = program.graph.Needed(program.end_times);
    for (int elapsed = 0; elapsed <= options_.steps; ++elapsed) {
      set_clocks(elapsed);
      start.Run(order);
      for (const NodeId id : program.end_times) end_times_.push_back(start[id]);
    }
  }
  set_clocks(options_.steps);
  start.Run(program.end.setup);
  end_fixed_ = start.Get(program.end.fixed_scalars);
  end_timed_ = start.Get(program.end.timed_scalars);
}

bool Rollouts::FloatLosesTime() const {
  const auto loses = [](std::span<const double> table, size_t width) {
    for (size_t column = 0; column < width; ++column) {
      double change = 0;
      for (size_t i = column + width; i < table.size(); i += width) {
        change = std::max(change, std::abs(table[i] - table[i - width]));
      }
      if (FloatLosesChange(table[column], change)) return true;
    }
    return false;
  };
  return loses(step_timed_, program_.step.timed_scalars.size()) ||
         loses(end_times_, program_.end_times.size());
}

void Rollouts::Roll(const PathRun& run, Precision precision) const {
  // On the heap, since every thread of the program pays for thread-local storage.
  if (precision == Precision::kFloat) {
    thread_local const auto roller = std::make_unique<Roller<float>>();
    roller->Roll(*this, run);
  } else {
    thread_local const auto roller = std::make_unique<Roller<double>>();
    roller->Roll(*this, run);
  }
}

void Rollouts::RollTogether(std::span<const PathRun> runs) const {
  std::vector<Roller<double>> rollers(runs.size());
  for (size_t i = 0; i < runs.size(); ++i) rollers[i].Begin(*this, runs[i].first, runs[i].count);
  for (int elapsed = 0; elapsed < options_.steps; ++elapsed) {
    for (size_t i = 0; i < runs.size(); ++i) rollers[i].Step(*this, elapsed, *runs[i].rolled);
    Simulate(elapsed, std::span(rollers));
  }
  for (size_t i = 0; i < runs.size(); ++i) rollers[i].End(program_, runs[i].count, *runs[i].rolled);
}

}  // namespace feint
