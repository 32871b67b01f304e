#include <cmath>

#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

// The state after all the steps, with the control at 0.
std::vector<double> StateAtEnd(const std::string& yaml) {
  v1::Scenario scenario = ScenarioWith(yaml + "\nreference: {gaussian: {mean: [0], stddev: [0]}}");
  scenario.mutable_dynamics()->erase("x");
  const v1::Path path = RunEpisodes(Must(Model::Compile(scenario)), {}, {}, 1)[0].path;
  const auto& end = path.states().rbegin()->values();
  return {end.begin(), end.end()};
}

// x″ = -x + 3 cos 2τ from rest at 0 has x = cos τ - cos 2τ.
double ErrorAfterTwoSeconds(const std::string& method, int steps, int substeps) {
  const std::vector<double> end = StateAtEnd(absl::StrCat(
      "state: [x, v]\ninitial_state: [0, 0]\nhorizon: ", steps, "\nparameters: {dt: ", 2.0 / steps,
      "}\nderivatives: {x: v, v: u - x + 3 * cos(2 * t * dt)}\nintegrator: {dt: dt, method: ",
      method, ", substeps: ", substeps, "}"));
  return std::hypot(end[0] - (std::cos(2) - std::cos(4)), end[1] - (2 * std::sin(4) - std::sin(2)));
}

TEST(Integrators, EachHasItsOrderInStepsAndInSubsteps) {
  for (const auto& [method, order] : {std::pair("euler", 1), {"semi_implicit", 1}, {"rk4", 4}}) {
    const double coarse = ErrorAfterTwoSeconds(method, 64, 1);
    EXPECT_NEAR(std::log2(coarse / ErrorAfterTwoSeconds(method, 128, 1)), order, 0.05) << method;
    EXPECT_NEAR(std::log2(coarse / ErrorAfterTwoSeconds(method, 64, 2)), order, 0.05) << method;
  }
}

TEST(Integrators, SemiImplicitKeepsAnOscillatorsEnergyInEitherOrderOfStates) {
  for (const char* states : {"[x, v]", "[v, x]"}) {
    const auto radius = [&](const char* method) {
      const std::vector<double> end =
          StateAtEnd(absl::StrCat("state: ", states,
                                  "\ninitial_state: [1, 0]\nhorizon: 1000\nderivatives: {x: v, v: "
                                  "-x}\nintegrator: {dt: 0.1, method: ",
                                  method, "}"));
      return std::hypot(end[0], end[1]);
    };
    EXPECT_NEAR(radius("semi_implicit"), 1, 0.06);
    EXPECT_NEAR(radius("euler"), std::pow(1.01, 500), 1e-6);
  }
}

TEST(Integrators, SemiImplicitTakesTheLaterHalfOfAStateSpaceModelForVelocities) {
  const std::vector<double> end = StateAtEnd(R"(
state: [s]
sizes: {s: 2}
initial_state: [1, 0]
horizon: 1000
arrays: {A: [[0, 1], [-1, 0]], B: [0, 1]}
derivatives: {s: A @ s + B * u}
integrator: {dt: 0.1, method: semi_implicit})");
  EXPECT_NEAR(std::hypot(end[0], end[1]), 1, 0.06);
}

TEST(Integrators, TimeIsWholeInAnIndexAndOtherStatesAreHeld) {
  EXPECT_THAT(StateAtEnd(R"(
state: [x, y, n]
initial_state: [0, 0, 0]
arrays: {push: [1, 10, 100]}
derivatives:
  x: push[t] + 1000 * (t == 1)
  y: n + t
dynamics: {n: n + 1}
integrator: {dt: 1})"),
              testing::Pointwise(testing::DoubleNear(1e-9), {1111.0, 3 + 4.5, 3.0}));
}

TEST(Integrators, MistakesAreNamed) {
  const auto compile = [](const std::string& yaml) { return Model::Compile(ScenarioWith(yaml)); };
  EXPECT_TRUE(IsBadInput(compile("derivatives: {x: u}\nintegrator: {dt: 1}"),
                         "derivatives.x: dynamics has this state too"));
  EXPECT_TRUE(IsBadInput(compile("integrator: {dt: 1}"), "needs derivatives"));
  const std::string both = "state: [x, v]\ninitial_state: [0, 0]\nderivatives: {v: u}\n";
  EXPECT_TRUE(IsBadInput(compile(both), "integrator: derivatives need its dt"));
  EXPECT_TRUE(IsBadInput(compile(both + "integrator: {dt: 0}"), "integrator.dt: must be positive"));
  EXPECT_TRUE(IsBadInput(compile(both + "integrator: {dt: 1, substeps: 101}"), "limit of 100"));
  EXPECT_TRUE(IsBadInput(TryAct(ModelWith(both + "parameters: {h: 1}\nintegrator: {dt: h}"),
                                "parameters {key: 'h' value: -1}"),
                         "integrator.dt"));
}

}  // namespace
}  // namespace feint
