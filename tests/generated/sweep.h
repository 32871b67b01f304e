// Runs one check on many generated scenarios: a few in CI, and thousands in `./run soak`.
#ifndef FEINT_TESTS_GENERATED_SWEEP_H_
#define FEINT_TESTS_GENERATED_SWEEP_H_

#include <functional>
#include <map>
#include <string>

#include "tests/core/models.h"
#include "tests/generated/generator.h"

namespace feint::generated {

// One scenario's turn.
class Case {
 public:
  Case(uint64_t seed, const Odds& odds);

  // Compiles `scenario`, which a check may have changed.
  Model Compile() const { return Must(Model::Compile(scenario)); }

  // Puts one of the robot's methods, and other settings that it takes, into the scenario.
  void ChooseSettings();

  // Ends the check. The case is printed as a scenario file, with this and the notes as comments.
  [[noreturn]] static void Fail(const std::string& why) { throw std::runtime_error(why); }
  void Note(const std::string& text) { notes += "# " + text + "\n"; }

  // Adds to a figure of the whole sweep.
  void Record(const std::string& figure, double value) { figures.emplace(figure, value); }

  Dice dice;
  const Robot robot;
  v1::Scenario scenario;
  std::string notes;
  std::multimap<std::string, double> figures;
};

// What the cases have recorded, by name.
using Figures = std::map<std::string, Sample>;

// Checks the scenarios of the seeds from 0 to `quick_count` - 1, and fails the test for each that
// fails. The variables FEINT_SOAK and FEINT_SOAK_FIRST replace the count and the first seed.
Figures Sweep(int quick_count, const Odds& odds, const std::function<void(Case&)>& check);

// Whether the sweep had scenarios enough for its figures to be judged.
bool HadEnough(const Figures& figures, int count);

}  // namespace feint::generated

#endif  // FEINT_TESTS_GENERATED_SWEEP_H_
