// How far to trust an answer: its standard errors, and stopping at an effective sample size.
#include "tests/core/models.h"

namespace feint {
namespace {

struct Known {
  const char* id;
  double value;
  double expected_cost;
  double kl_divergence;
};

// The closed form of the one, and the enumeration of the other.
std::vector<Known> KnownAnswers() {
  const Response solved = Act(Bundled("double-integrator"), "method: METHOD_RICCATI");
  EXPECT_EQ(solved.value_standard_error(), 0);
  return {{"double-integrator", 10.31499, solved.expected_cost(), solved.kl_divergence()},
          {"coin-walk", 2.706716, 0.624222, 2.082494}};
}

double Coverage(const std::vector<Response>& answers, double (Response::*figure)() const,
                double (Response::*error)() const, double truth) {
  const auto covered = std::ranges::count_if(answers, [&](const Response& answer) {
    return std::abs((answer.*figure)() - truth) < 1.96 * (answer.*error)();
  });
  return static_cast<double>(covered) / static_cast<double>(answers.size());
}

TEST(StandardErrors, CoverTheKnownAnswersNineteenTimesInTwenty) {
  constexpr int kSeeds = 1500;
  const double tolerance = ShareTolerance(0.95, kSeeds);
  for (const Known& known : KnownAnswers()) {
    const Model model = Bundled(known.id);
    for (const std::string settings :
         {"samples: 5000", "samples: 100000 target_effective_sample_size: 300"}) {
      SCOPED_TRACE(known.id + (", " + settings));
      const std::vector<Response> answers = OverSeeds(model, RequestFor(model, settings), kSeeds);
      EXPECT_NEAR(Coverage(answers, &Response::value, &Response::value_standard_error, known.value),
                  0.95, tolerance);
      EXPECT_NEAR(Coverage(answers, &Response::expected_cost,
                           &Response::expected_cost_standard_error, known.expected_cost),
                  0.95, tolerance);
      EXPECT_NEAR(Coverage(answers, &Response::kl_divergence,
                           &Response::kl_divergence_standard_error, known.kl_divergence),
                  0.95, tolerance);
    }
  }
}

TEST(StandardErrors, CoverThemAroundAPlanToo) {
  const Model model = ModelWith("{horizon: 11, method: guided}", "double-integrator");
  Request request = RequestFor(model, "step: 1 samples: 4000");
  request.set_plan(Act(model).plan());
  EXPECT_NEAR(Coverage(OverSeeds(model, request, 1000), &Response::value,
                       &Response::value_standard_error, 10.31499),
              0.95, ShareTolerance(0.95, 1000));
}

TEST(TargetEffectiveSampleSize, BiasesTheValueByLessThanTheWeightOverTheTarget) {
  constexpr double kTarget = 100;
  for (const Known& known : KnownAnswers()) {
    const Model model = ModelWith("target_effective_sample_size: 100", known.id);
    const Sample values = SampleOf(OverSeeds(model, RequestFor(model), 20000), &Response::value);
    EXPECT_LT(std::abs(values.Mean() - known.value) + 2 * values.StandardError(),
              model.scenario().kl_weight() / kTarget)
        << known.id;
  }
}

TEST(TargetEffectiveSampleSize, StopsAtOnePlaceForAnyThreadsAndKeepsToTheCap) {
  const Model model = Bundled("unicycle-paper");
  Request request = RequestFor(model, "target_effective_sample_size: 500 samples: 1000000");
  const Response answer = Must(model.ComputeAction(request, {.threads = 1}));
  EXPECT_EQ(Fingerprint(Must(model.ComputeAction(request, {.threads = 3}))), Fingerprint(answer));
  EXPECT_THAT(answer.effective_sample_size(), testing::AllOf(testing::Ge(500), testing::Lt(560)));
  EXPECT_FALSE(answer.truncated());
  EXPECT_EQ(Fingerprint(Act(model, "samples: " + std::to_string(answer.samples()))),
            Fingerprint(answer));
  EXPECT_EQ(Act(model, "target_effective_sample_size: 500 samples: 700").samples(), 700U);
  EXPECT_TRUE(IsBadInput(TryAct(model, "target_effective_sample_size: 0"), "target_effective"));
  EXPECT_THAT(
      Act(model, "target_effective_sample_size: 5 method: METHOD_REFINE samples: 99").warnings(),
      Warns("was ignored"));
}

}  // namespace
}  // namespace feint
