#include "core/kernel/rollouts.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>

#include "core/kernel/machine.h"

namespace feint {

// One thread's working memory. Running paths fill the first `live_` lanes. When one stops, its
// values go to the lane that the last running path vacates in the registers of the end program, and
// that last path takes its place. So instructions never run for paths that have finished.
//
// In a population the paths that have stopped are resampled with the others, so their lanes may run
// again. There a stream stays with its lane, and draws at every step.
template <typename T>
class Rollouts::Roller {
 public:
  void Roll(const Rollouts& rollouts, const PathRun& run) {
    Begin(rollouts, run);
    for (int elapsed = 0; elapsed < rollouts.options_.steps && live_ > 0; ++elapsed) {
      Step(rollouts, elapsed);
      if (rollouts.program_.simulated()) rollouts.Simulate(elapsed, std::span(this, 1));
      if (resamples_) Resample(rollouts, elapsed + 1);
    }
    End(rollouts.program_);
  }

  // `run` must last until End.
  void Begin(const Rollouts& rollouts, const PathRun& run) {
    const RolloutProgram& program = rollouts.program_;
    const size_t first = run.first;
    const size_t count = run.count;
    run_ = &run;
    dropped_ = 0;
    step_.Load(program.step, rollouts.surroundings_, rollouts.step_fixed_, count);
    end_.Load(program.end, rollouts.surroundings_, rollouts.end_fixed_, count);
    end_.SetTime(rollouts.end_timed_);
    streams_.Start(rollouts.options_.key, first, count);
    live_ = count;
    if (reordered_) std::iota(paths_.begin(), paths_.end(), 0);
    resamples_ = rollouts.options_.resampling_weight.has_value();
    reordered_ = resamples_;
    if (resamples_) {
      population_.Start(count, *rollouts.options_.resampling_weight, rollouts.options_.key, first);
      if (program.looks_ahead())
        guess_.Load(program.guess, rollouts.surroundings_, rollouts.guess_fixed_, count);
      newly_stopped_ = false;
    }

    Slot slot = 0;
    for (const double value : rollouts.options_.state) step_.Fill(slot++, value);
    for (const auto& [value, pattern] : rollouts.auxiliary_) {
      step_.Fill(slot, value);
      if (pattern != nullptr) std::copy_n(pattern->begin() + first % kBlock, count, step_[slot]);
      ++slot;
    }
    step_.Fill(slot++, 0);
    for (const double time : rollouts.EndTimes(rollouts.options_.steps)) end_.Fill(slot++, time);
  }

  // All of a step but a simulator's part.
  void Step(const Rollouts& rollouts, int elapsed) {
    if (live_ == 0) return;
    const RolloutProgram& program = rollouts.program_;
    const size_t carried = program.carried();
    const size_t timed = program.step.timed_scalars.size();
    if (elapsed > 0) step_.Rename(program.advance);
    streams_.Draw(program.equations.noise.shape(), resamples_ ? run_->count : live_,
                  step_.slots() + carried);
    step_.SetTime(std::span(rollouts.step_timed_).subspan(elapsed * timed, timed));
    step_.Run(live_);
    if (elapsed == 0) {
      const std::span<Lanes<double>> actions = run_->rolled->first_actions;
      for (size_t i = 0; i < actions.size(); ++i)
        std::copy_n(step_.output(carried + i), live_, actions[i].data());
      return;
    }
    if (program.stops()) RetireStopped(rollouts, elapsed);
    // To remove a path costs about as much as a few steps of it.
    constexpr int kStepsBetweenDrops = 4;
    if (run_->most_cost < kInfinity && elapsed % kStepsBetweenDrops == 0 &&
        rollouts.options_.steps - elapsed > 2 * kStepsBetweenDrops) {
      DropCostly(program);
    }
  }

  // For a population, once `steps` whole steps have been rolled.
  void Resample(const Rollouts& rollouts, int steps) {
    if (live_ > 0 && steps < rollouts.options_.steps && population_.IsDue(steps)) {
      FindPotentials(rollouts, steps);
      if (population_.Weigh(steps, rollouts.program_.looks_ahead())) CopyParents(rollouts.program_);
    }
    if (run_->lineage == nullptr) return;
    std::copy_n(paths_.begin(), run_->count, run_->lineage->emplace_back().begin());
    std::iota(paths_.begin(), paths_.end(), 0);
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

  void End(const RolloutProgram& program) {
    RolledBlock& result = *run_->rolled;
    RunEnd(program);
    if (resamples_) DeliverAncestry(result);
    Deliver(end_.output(0), result.costs);
    for (size_t i = 0; i < result.results.size(); ++i)
      Deliver(end_.output(1 + i), result.results[i]);
    if (program.equations.log_ratio != kNoNode)
      Deliver(end_.output(program.end.outputs.size() - 1), result.log_ratios);
    for (size_t i = 0; i < dropped_; ++i) result.costs[dropped_paths_[i]] = kInfinity;
  }

 private:
  // As if the running paths ended now.
  void RunEnd(const RolloutProgram& program) {
    for (size_t i = 0; i < program.carried(); ++i) std::copy_n(step_.output(i), live_, end_[i]);
    end_.Run(run_->count);
  }

  void FindPotentials(const Rollouts& rollouts, int steps) {
    const RolloutProgram& program = rollouts.program_;
    const size_t stopped = run_->count - live_;
    std::copy_n(step_.output(program.carried() - 1), live_, population_.costs());
    if (std::exchange(newly_stopped_, false)) {
      RunEnd(program);
      std::copy_n(end_.output(0) + live_, stopped, population_.costs() + live_);
    }
    if (!program.looks_ahead()) return;
    const size_t timed = program.guess.timed_scalars.size();
    for (size_t i = 0; i < program.carried(); ++i)
      std::copy_n(step_.output(i), run_->count, guess_[i]);
    guess_.SetTime(std::span(rollouts.guess_timed_).subspan(steps * timed, timed));
    guess_.Run(live_);
    std::fill_n(std::copy_n(guess_.output(0), live_, population_.guesses()), stopped, 0);
  }

  // Parents are in order, so the copies of running paths again fill the first lanes.
  void CopyParents(const RolloutProgram& program) {
    const size_t count = run_->count;
    const size_t live = population_.ChildrenOfFirst(live_);
    for (size_t i = 0; i < program.carried(); ++i) {
      T* values = step_.output(i);
      std::copy(end_[i] + live_, end_[i] + count, values + live_);
      population_.Inherit(values);
      std::copy(values + live, values + count, end_[i] + live);
    }
    if (live_ < count) {
      population_.Inherit(population_.costs());
      for (size_t i = 0; i < program.end_times.size(); ++i)
        population_.Inherit(end_[program.carried() + i]);
    }
    population_.Inherit(paths_.data());
    live_ = live;
  }

  void DeliverAncestry(RolledBlock& result) const {
    for (size_t lane = 0; lane < run_->count; ++lane) {
      result.log_ratios[lane] = population_.LogRatio(lane);
      result.ancestry[lane] = population_.AncestryOf(lane, paths_[lane]);
    }
    for (Lanes<double>& actions : result.first_actions) {
      const Lanes<double> by_origin = actions;
      for (size_t lane = 0; lane < run_->count; ++lane) actions[lane] = by_origin[paths_[lane]];
    }
  }

  void RetireStopped(const Rollouts& rollouts, int elapsed) {
    const RolloutProgram& program = rollouts.program_;
    const size_t carried = program.carried();
    const T* stop = step_.output(program.step.outputs.size() - 1);
    Lanes<uint16_t> found;
    const std::span lanes(found.data(), step_.set().find_nonzero(stop, live_, found.data()));
    if (lanes.empty()) return;

    Vacate(program, lanes, step_.slots());
    newly_stopped_ = true;
    const std::span<const double> times = rollouts.EndTimes(elapsed);
    for (size_t n = 0; n < lanes.size(); ++n) {
      if (std::isnan(stop[lanes[n]])) end_[carried - 1][live_ + n] = static_cast<T>(kNaN);
      for (size_t i = 0; i < times.size(); ++i)
        end_[carried + i][live_ + n] = static_cast<T>(times[i]);
    }
  }

  void DropCostly(const RolloutProgram& program) {
    const T* costs = step_.output(program.carried() - 1);
    Lanes<uint16_t> found;
    const auto most =
        static_cast<T>(std::min<double>(run_->most_cost, std::numeric_limits<T>::max()));
    const std::span lanes(found.data(), step_.set().find_above(costs, most, live_, found.data()));
    if (lanes.empty()) return;
    Vacate(program, lanes, nullptr);
    for (size_t n = 0; n < lanes.size(); ++n) dropped_paths_[dropped_++] = paths_[live_ + n];
  }

  // Takes the paths in some lanes, which are in order, out of the running ones. The n-th is then in
  // lane live_ + n of the end program, with the values that it had in `carried`, if that is given.
  void Vacate(const RolloutProgram& program, std::span<const uint16_t> lanes, T* const* carried) {
    live_ -= lanes.size();
    reordered_ = true;
    for (size_t i = 0; carried != nullptr && i < program.carried(); ++i) {
      const T* from = carried[i];
      T* to = end_[i] + live_;
      for (size_t n = 0; n < lanes.size(); ++n) to[n] = from[lanes[n]];
    }
    // From the highest lane down, so that a path moved from the end is one that goes on.
    for (size_t n = lanes.size(); n-- > 0;) {
      resamples_ ? population_.Swap(live_ + n, lanes[n]) : streams_.Move(live_ + n, lanes[n]);
      std::swap(paths_[live_ + n], paths_[lanes[n]]);
    }
    const size_t moved =
        program.carried() + (program.simulated() ? program.equations.action.size() : 0);
    for (size_t i = 0; i < moved; ++i) {
      T* next = step_.output(i);
      for (size_t n = lanes.size(); n-- > 0;) next[lanes[n]] = next[live_ + n];
    }
  }

  void Deliver(const T* values, Lanes<double>& by_path) const {
    if (!reordered_ || resamples_)
      return static_cast<void>(std::copy_n(values, run_->count, by_path.data()));
    for (size_t lane = 0; lane < run_->count; ++lane) by_path[paths_[lane]] = values[lane];
  }

  const PathRun* run_ = nullptr;
  Machine<T> step_;
  Machine<T> end_;
  NoiseStreams streams_;
  size_t live_ = 0;
  Lanes<uint16_t> paths_;  // the path in each lane or, in a population, where it began
  bool reordered_ = true;
  Lanes<uint16_t> dropped_paths_;
  size_t dropped_ = 0;
  Lanes<uint16_t> row_lanes_;  // of the rows that the simulator has
  size_t rows_ = 0;

  bool resamples_ = false;
  Population<T> population_;
  Machine<T> guess_;
  bool newly_stopped_ = false;  // since the population was last weighed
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
  if (program.looks_ahead()) {
    start.Run(program.guess.setup);
    guess_fixed_ = start.Get(program.guess.fixed_scalars);
    for (int elapsed = 0; elapsed < options_.steps; ++elapsed) {
      set_clocks(elapsed);
      start.Run(program.guess.tick);
      for (const NodeId id : program.guess.timed_scalars) guess_timed_.push_back(start[id]);
    }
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
  for (size_t i = 0; i < runs.size(); ++i) rollers[i].Begin(*this, runs[i]);
  for (int elapsed = 0; elapsed < options_.steps; ++elapsed) {
    for (Roller<double>& roller : rollers) roller.Step(*this, elapsed);
    Simulate(elapsed, std::span(rollers));
    if (!options_.resampling_weight) continue;
    for (Roller<double>& roller : rollers) roller.Resample(*this, elapsed + 1);
  }
  for (Roller<double>& roller : rollers) roller.End(program_);
}

}  // namespace feint
