#include "core/kernel/rollouts.h"

#include <algorithm>
#include <memory>
#include <numeric>

#include "core/kernel/draw_average.h"
#include "core/kernel/roller.h"

namespace feint {

// One thread's working memory, for one PathRun at a time.
//
// The draws of the world go one after another where they can, so that one set of registers stays in
// the cache, and the noise is kept from the first for the others. They go side by side for a
// population, which is weighed by all of them, and for a simulator that wants large batches.
template <typename T>
class Rollouts::Run {
 public:
  void Roll(const Rollouts& rollouts, const PathRun& run) {
    if (!rollouts.options_.resampling_weight) return RollInTurn(rollouts, run);
    Begin(rollouts, run);
    for (int elapsed = 0; elapsed < rollouts.options_.steps && running(); ++elapsed) {
      Step(elapsed);
      if (rollouts.program_.simulated()) rollouts.Simulate<T>(elapsed, active_);
      Resample(elapsed + 1);
    }
    End();
  }

  // Begin, Step, Resample and End roll all the draws side by side. The arguments must last until
  // End.
  void Begin(const Rollouts& rollouts, const PathRun& run) {
    Prepare(rollouts, run, rollouts.draws(), /*kept_steps=*/1);
    for (size_t draw = 0; draw < active_.size(); ++draw)
      active_[draw]->Begin(rollouts, draw, run, nullptr);
    if (const std::optional<double>& weight = options().resampling_weight) {
      population_.Start(run.count, *weight, options().key, run.first);
      std::iota(origins_.begin(), origins_.end(), 0);
    }
  }

  // All of a step but a simulator's part.
  void Step(int elapsed) {
    for (Roller<T>* roller : active_) {
      if (roller->live() > 0) StepWithKeptNoise(*roller, elapsed);
    }
  }

  std::span<Roller<T>* const> rollers() const { return active_; }

  // For a population, once `steps` whole steps have been rolled. A stream of noise stays with its
  // path's number, so a copy goes on with noise of its own.
  void Resample(int steps) {
    const bool resampled =
        running() && steps < options().steps && population_.IsDue(steps) && Weigh(steps);
    if (resampled) {
      for (Roller<T>* roller : active_) roller->CopyFromParents(population_.parents());
      Gather(population_.parents(), run_->count, origins_.data());
    }
    if (run_->lineage == nullptr) return;
    Lanes<uint8_t>& parents = run_->lineage->emplace_back(population_.parents());
    if (!resampled) std::iota(parents.begin(), parents.end(), 0);
  }

  void End() {
    for (Roller<T>* roller : active_) Collect(*roller);
    if (rollouts_->draws() > 1) average_.Finish();
    if (options().resampling_weight) DeliverAncestry(*run_->rolled);
  }

 private:
  // Noise that takes more than this would not stay in the cache, and is drawn again.
  static constexpr size_t kMostKeptBytes = size_t{1} << 20;

  const Options& options() const { return rollouts_->options_; }
  bool running() const {
    return std::ranges::any_of(active_, [](const Roller<T>* roller) { return roller->live() > 0; });
  }

  void Prepare(const Rollouts& rollouts, const PathRun& run, size_t rollers, size_t kept_steps) {
    rollouts_ = &rollouts;
    run_ = &run;
    shape_ = rollouts.program_.equations.noise.shape();
    streams_.Start(options().key, run.first, run.count);
    kept_steps_ = kept_steps;
    drawn_steps_ = 0;
    if (kept_.size() < kept_steps * shape_.size()) kept_.resize(kept_steps * shape_.size());
    if (rollers_.size() < rollers) rollers_.resize(rollers);
    active_.clear();
    for (size_t i = 0; i < rollers; ++i) active_.push_back(&rollers_[i]);
    if (rollouts.draws() > 1)
      average_.Start(rollouts.draws(), options().cvar, run.count, *run.rolled);
  }

  void RollInTurn(const Rollouts& rollouts, const PathRun& run) {
    const int steps = rollouts.options_.steps;
    const size_t bytes =
        steps * rollouts.program_.equations.noise.shape().size() * sizeof(Lanes<T>);
    const bool keeps_noise = rollouts.draws() > 1 && bytes <= kMostKeptBytes;
    Prepare(rollouts, run, 1, keeps_noise ? steps : 0);
    Roller<T>& roller = rollers_[0];
    for (size_t draw = 0; draw < rollouts.draws(); ++draw) {
      if (draw > 0 && !keeps_noise) streams_.Start(options().key, run.first, run.count);
      roller.Begin(rollouts, draw, run, keeps_noise ? nullptr : &streams_);
      for (int elapsed = 0; elapsed < steps && roller.live() > 0; ++elapsed) {
        if (keeps_noise) {
          StepWithKeptNoise(roller, elapsed);
        } else {
          StepWithNewNoise(roller, elapsed);
        }
        if (rollouts.program_.simulated()) rollouts.Simulate<T>(elapsed, active_);
      }
      Collect(roller);
    }
    if (rollouts.draws() > 1) average_.Finish();
  }

  void DrawNoise(int elapsed, size_t count, T* const* columns) {
    streams_.Draw(shape_, count, columns);
    for (size_t i = 0; elapsed == 0 && i < options().first_noise.size(); ++i)
      std::fill_n(columns[i], count, static_cast<T>(options().first_noise[i]));
  }

  void StepWithNewNoise(Roller<T>& roller, int elapsed) {
    T* const* registers = roller.OpenStep(elapsed);
    const bool given = elapsed == 0 && !options().first_noise.empty();
    if (given) DrawNoise(elapsed, roller.live(), registers);
    FinishStep(roller, elapsed, given);
  }

  void StepWithKeptNoise(Roller<T>& roller, int elapsed) {
    Lanes<T>* row = kept_.data() + elapsed % kept_steps_ * shape_.size();
    if (elapsed == drawn_steps_) {
      columns_.clear();
      for (size_t i = 0; i < shape_.size(); ++i) columns_.push_back(row[i].data());
      DrawNoise(elapsed, run_->count, columns_.data());
      ++drawn_steps_;
    }
    T* const* registers = roller.OpenStep(elapsed);
    for (size_t i = 0; i < shape_.size(); ++i) roller.CopyToRunningLanes(row[i], registers[i]);
    FinishStep(roller, elapsed, /*has_noise=*/true);
  }

  // The first action is the same in every draw.
  void FinishStep(Roller<T>& roller, int elapsed, bool has_noise) {
    roller.Step(elapsed, has_noise);
    if (elapsed == 0) roller.DeliverActions(run_->rolled->first_actions);
  }

  void Collect(Roller<T>& roller) {
    if (rollouts_->draws() == 1) return roller.End(*run_->rolled);
    roller.End(average_.next());
    if (rollouts_->program_.equations.log_ratio == kNoNode) return average_.Add(nullptr);
    const Lanes<int> steps = roller.StepsTaken();
    average_.Add(&steps);
  }

  // Weighs the population by each path's mean cost over the draws, whatever `cvar` is. As with a
  // lookahead, the difference cancels in the final weights. Returns whether it resampled.
  bool Weigh(int steps) {
    const bool looks_ahead = rollouts_->program_.looks_ahead();
    std::fill_n(population_.costs(), kBlock, 0);
    if (looks_ahead) std::fill_n(population_.lookaheads(), kBlock, 0);
    const T share = 1 / static_cast<T>(active_.size());
    for (Roller<T>* roller : active_)
      roller->AddPotentials(steps, share, population_.costs(), population_.lookaheads());
    return population_.Weigh(steps, looks_ahead);
  }

  void DeliverAncestry(RolledBlock& result) const {
    for (size_t lane = 0; lane < run_->count; ++lane) {
      result.log_ratios[lane] = population_.LogRatio(lane);
      result.ancestry[lane] = population_.AncestryOf(lane, origins_[lane]);
    }
    for (Lanes<double>& actions : result.first_actions)
      Gather(origins_, run_->count, actions.data());
  }

  const Rollouts* rollouts_ = nullptr;
  const PathRun* run_ = nullptr;
  std::vector<Roller<T>> rollers_;
  std::vector<Roller<T>*> active_;  // those that this run uses
  DrawAverage average_;

  NoiseShape shape_;
  NoiseStreams streams_;
  std::vector<Lanes<T>> kept_;  // the noise of the last `kept_steps_` steps, by path
  size_t kept_steps_ = 0;
  int drawn_steps_ = 0;
  std::vector<T*> columns_;

  Population<T> population_;
  Lanes<uint8_t> origins_;  // by path: the one whose noise it began with
};

template <typename T>
void Rollouts::Simulate(int elapsed, std::span<Roller<T>* const> rollers) const {
  thread_local std::vector<double> states;
  thread_local std::vector<double> actions;
  states.clear();
  actions.clear();
  for (Roller<T>* roller : rollers) roller->AppendSimulatorRows(states, actions);
  if (states.empty()) return;
  options_.simulator(elapsed, states.size() / program_.equations.state.size(), states, actions);
  const double* next = states.data();
  for (Roller<T>* roller : rollers) next = roller->ReadSimulatorRows(next);
}

Rollouts::Rollouts(const RolloutProgram& program, Evaluator start, Options options)
    : program_(program), surroundings_(start.surroundings()), options_(std::move(options)) {
  const PathEquations& equations = program.equations;
  for (const PathEquations::AuxiliaryState& state : equations.auxiliary) {
    const auto pattern = std::ranges::find(options_.patterns, state.input, &Pattern::input);
    auxiliary_.emplace_back(start[state.input],
                            pattern != options_.patterns.end() ? pattern->values : nullptr);
  }
  const std::vector<double> clocks = start.Get(equations.clocks);
  shared_.reserve(options_.draws);
  for (size_t draw = 0; draw < options_.draws; ++draw) {
    const auto set_time = [&](int elapsed) {
      for (size_t i = 0; i < clocks.size(); ++i)
        start.Set(equations.clocks[i], clocks[i] + elapsed);
      const size_t row = std::min(elapsed, options_.steps - 1);  // the end keeps the last
      start.Set(equations.scheduled, options_.schedule.subspan(row * equations.scheduled.size()));
      if (!equations.world.empty()) start.Set(equations.world, options_.world(draw, elapsed));
    };
    shared_.emplace_back(program, options_.steps, start, set_time);
  }
}

bool Rollouts::FloatLosesTime() const { return shared_[0].FloatLosesTime(); }

void Rollouts::Roll(const PathRun& run, Precision precision) const {
  // On the heap, since every thread of the program pays for thread-local storage.
  if (precision == Precision::kFloat) {
    thread_local const auto memory = std::make_unique<Run<float>>();
    memory->Roll(*this, run);
  } else {
    thread_local const auto memory = std::make_unique<Run<double>>();
    memory->Roll(*this, run);
  }
}

void Rollouts::RollTogether(std::span<const PathRun> runs) const {
  std::vector<Run<double>> all(runs.size());
  std::vector<Roller<double>*> rollers;
  for (size_t i = 0; i < runs.size(); ++i) {
    all[i].Begin(*this, runs[i]);
    rollers.insert(rollers.end(), all[i].rollers().begin(), all[i].rollers().end());
  }
  for (int elapsed = 0; elapsed < options_.steps; ++elapsed) {
    for (Run<double>& run : all) run.Step(elapsed);
    Simulate<double>(elapsed, rollers);
    if (!options_.resampling_weight) continue;
    for (Run<double>& run : all) run.Resample(elapsed + 1);
  }
  for (Run<double>& run : all) run.End();
}

}  // namespace feint
