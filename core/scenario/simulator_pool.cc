#include "core/scenario/simulator_pool.h"

#include <algorithm>
#include <chrono>
#include <exception>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/shared_simulator.h"

namespace feint {
namespace {

thread_local int calls_sharing_steps = 1;

// Updates the estimate of a row's time with a measurement over `rows` rows, by exponential
// smoothing. A larger batch has more weight. The measurement is capped, so that one slow step does
// not make the next calls give up early.
double SmoothedSecondsPerRow(double known, double measured, double rows) {
  constexpr double kMostGrowth = 4;
  constexpr double kSlackSeconds = 1e-6;
  constexpr double kRowsPerUnitWeight = 64;
  constexpr double kLeastWeight = 0.125;
  constexpr double kMostWeight = 0.5;
  if (std::isinf(known)) return measured;
  const double capped = std::min(measured, kMostGrowth * known + kSlackSeconds);
  return std::lerp(known, capped, std::clamp(rows / kRowsPerUnitWeight, kLeastWeight, kMostWeight));
}

}  // namespace

void ShareSimulatorSteps(int calls) { calls_sharing_steps = calls; }

double SimulatorPool::SecondsPerRow() const {
  return calls_sharing_steps * seconds_per_row_.load(std::memory_order_relaxed);
}

absl::StatusOr<std::unique_ptr<SimulatorPool>> SimulatorPool::Create(const v1::Scenario& scenario,
                                                                     const Simulators& simulators) {
  const std::string& name = scenario.simulator().plugin();
  const auto found = simulators.find(name);
  if (found == simulators.end()) {
    std::vector<std::string> known;
    for (const auto& [other, factory] : simulators) known.push_back(other);
    return FieldError(
        "simulator.plugin", "no simulator named ", Quote(name), " is loaded",
        known.empty()
            ? "; load its library with --plugin, or give it to a Python Engine in `simulators`"
            : Suggestion(name, known));
  }
  absl::StatusOr<std::unique_ptr<Simulator>> first = found->second(scenario);
  FEINT_RETURN_IF_ERROR(WithContext("simulator.config", first.status()));
  if (*first == nullptr) return FieldError("simulator.plugin", Quote(name), " made no simulator");
  return std::unique_ptr<SimulatorPool>(
      new SimulatorPool(scenario, found->second, *std::move(first)));
}

SimulatorPool::SimulatorPool(const v1::Scenario& scenario, SimulatorFactory factory,
                             std::unique_ptr<Simulator> first)
    : scenario_(scenario),
      factory_(std::move(factory)),
      wants_large_batches_(first->WantsLargeBatches()) {
  idle_.push_back(std::move(first));
}

std::unique_ptr<Simulator> SimulatorPool::TakeIdle() {
  std::unique_ptr<Simulator> simulator = std::move(idle_.back());
  idle_.pop_back();
  return simulator;
}

std::unique_ptr<Simulator> SimulatorPool::Borrow() {
  if (const MutexLock lock(mutex_); !idle_.empty()) return TakeIdle();
  absl::StatusOr<std::unique_ptr<Simulator>> fresh = factory_(scenario_);
  if (fresh.ok() && *fresh != nullptr) return *std::move(fresh);
  const MutexLock lock(mutex_);
  while (idle_.empty()) returned_.Wait(mutex_);
  return TakeIdle();
}

void SimulatorPool::Step(int step, size_t count, std::span<double> states,
                         std::span<const double> actions) {
  std::unique_ptr<Simulator> simulator = Borrow();
  std::exception_ptr failure;
  const auto start = std::chrono::steady_clock::now();
  try {
    simulator->Step(step, count, states, actions);
  } catch (...) {
    failure = std::current_exception();
  }
  const auto rows = static_cast<double>(count) * calls_sharing_steps;
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / rows;
  // Even one that has thrown goes back, or a call that waits for it would wait for ever.
  const MutexLock lock(mutex_);
  const double known = seconds_per_row_.load(std::memory_order_relaxed);
  // For a simulator that wants large batches, a single row says nothing of the time for a batch.
  if (!wants_large_batches_ || count > 1)
    seconds_per_row_.store(SmoothedSecondsPerRow(known, seconds, rows), std::memory_order_relaxed);
  idle_.push_back(std::move(simulator));
  returned_.NotifyOne();
  if (failure != nullptr) std::rethrow_exception(failure);
}

}  // namespace feint
