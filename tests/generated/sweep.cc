#include "tests/generated/sweep.h"

#include <atomic>
#include <cstdlib>
#include <iostream>
#include <mutex>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "feint/host/scenario_source.h"
#include "feint/scenario_file.h"

namespace feint::generated {
namespace {

constexpr char kScenariosPassed[] = "scenarios passed";

uint64_t FromEnvironment(const char* name, uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoull(text);
}

}  // namespace

Case::Case(uint64_t seed, const Odds& odds)
    : dice(seed),
      robot(GenerateRobot(dice, odds)),
      scenario(Must(ParseScenarioSource(robot.yaml, absl::StrCat("seed ", seed))).scenario) {}

void Case::ChooseSettings() {
  v1::Method method{};
  v1::Method_Parse("METHOD_" + absl::AsciiStrToUpper(dice.OneOf(robot.methods)), &method);
  scenario.set_method(method);
  scenario.set_selection(
      dice.OneOf({v1::SELECTION_SAMPLE, v1::SELECTION_SAMPLE, v1::SELECTION_BEST,
                  robot.reference.discrete ? v1::SELECTION_SAMPLE : v1::SELECTION_MEAN}));
  scenario.set_precision(dice.Chance(0.75) ? v1::PRECISION_FLOAT : v1::PRECISION_DOUBLE);
  scenario.set_samples(dice.OneOf({1, 7, 64, 300, 1000}));
}

Figures Sweep(int quick_count, const Odds& odds, const std::function<void(Case&)>& check) {
  const uint64_t first = FromEnvironment("FEINT_SOAK_FIRST", 0);
  const uint64_t end = first + FromEnvironment("FEINT_SOAK", quick_count);
  std::atomic<uint64_t> next = first;
  std::mutex mutex;
  Figures figures;
  const auto work = [&] {
    for (uint64_t seed = next++; seed < end; seed = next++) {
      Case current(seed, odds);
      try {
        check(current);
        current.Record(kScenariosPassed, 1);
      } catch (const std::runtime_error& error) {
        ADD_FAILURE() << "---\n# Seed " << seed << ": "
                      << absl::StrReplaceAll(error.what(), {{"\n", "\n# "}}) << "\n"
                      << current.notes << ScenarioToYaml(current.scenario) << "...";
      }
      const std::lock_guard lock(mutex);
      for (const auto& [name, value] : current.figures) figures[name].Add(value);
    }
  };
  // ctest keeps the other cores busy with other tests.
  std::vector<std::jthread> others(std::getenv("FEINT_SOAK") ? AvailableThreads() - 1 : 0);
  for (std::jthread& other : others) other = std::jthread(work);
  work();
  others.clear();
  for (const auto& [name, sample] : figures)
    std::cout << "# " << name << ": " << sample.size() << ", mean " << sample.Mean() << "\n";
  return figures;
}

bool HadEnough(const Figures& figures, int count) {
  return figures.contains(kScenariosPassed) && figures.at(kScenariosPassed).size() >= count;
}

}  // namespace feint::generated
