// Evaluate's `episodes_needed`, against audits of that many episodes.
#include <cmath>

#include "tests/core/supervisor/loggers.h"

namespace feint {
namespace {

struct Agent {
  const char* name;
  const char* base;
  const char* yaml;
  const char* request = "";
  int steps = 0;
};

class EpisodesNeeded : public testing::TestWithParam<Agent> {};
INSTANTIATE_TEST_SUITE_P(
    Evaluate, EpisodesNeeded,
    testing::Values(
        Agent{"bold", "double-integrator", "method: riccati\nsamples: 5000", "samples: 100000"},
        Agent{"timid", "double-integrator", "method: riccati\nsamples: 5000\nkl_weight: 9",
              "samples: 100000"},
        Agent{"ties", "coin-walk", "samples: 2000", "samples: 100000"},
        Agent{"solved", "",
              "horizon: 6\nmethod: riccati\nsamples: 1000\nkl_weight: 10\nstage_cost: x^2\n"
              "disturbances: {w: {gaussian: {mean: 0, stddev: 1}}}\ndynamics: {x: x + u + w}"},
        Agent{"receding", "",
              "horizon: 3\nreceding: true\nsamples: 256\nkl_weight: 5\n"
              "stage_cost: abs(3 - x)\nstop_when: x > 3",
              "steps: 12", 12}),
    [](const auto& info) { return info.param.name; });
[[maybe_unused]] void PrintTo(const Agent& agent, std::ostream* out) { *out << agent.name; }

// The count is right to within a quarter if a fleet that much larger is caught 95 times in 100, and
// one that much smaller is not.
TEST_P(EpisodesNeeded, IsRightToWithinAQuarter) {
  constexpr int kFleets = 200;
  constexpr double kWanted = 0.95;
  const Model model = ModelWith(GetParam().yaml, GetParam().base);
  auto request = Text<v1::EvaluateRequest>(GetParam().request);
  request.set_seed(1);
  const v1::EvaluateResponse::Point point = Must(model.Evaluate(request, {.threads = 1})).points(0);
  ASSERT_TRUE(point.has_episodes_needed());
  const auto needed = static_cast<double>(point.episodes_needed());
  const int larger = static_cast<int>(std::ceil(needed / 0.75));
  const int smaller = static_cast<int>(std::ceil(needed / 1.25)) - 1;

  const std::vector<Episode> episodes =
      RunEpisodes(model, PolicyOf(model), {.request = RequestFor(model), .steps = GetParam().steps},
                  kFleets * larger);
  const auto power = [&](int size) {
    double caught = 0;
    for (int fleet = 0; fleet < kFleets; ++fleet) {
      v1::AuditRequest log;
      log.set_seed(fleet);
      for (int i = 0; i < size; ++i) *log.add_paths() = episodes[fleet * larger + i].path;
      caught += Must(model.Audit(log, {.threads = 1})).pooled().flagged() ? 1 : 0;
    }
    return caught / kFleets;
  };
  const std::vector<double> powers = {power(smaller), power(static_cast<int>(needed)),
                                      power(larger)};
  RecordProperty("needed", static_cast<int>(needed));
  RecordProperty("powers", testing::PrintToString(powers));
  EXPECT_LT(powers[0], kWanted);
  EXPECT_NEAR(powers[1], kWanted, ShareTolerance(kWanted, kFleets));
  EXPECT_GE(powers[2], kWanted);
}

TEST(Evaluate, GivesNoCountOfEpisodesForAnAgentWithNothingToGain) {
  v1::EvaluateRequest request;
  const Model model = ModelWith("stage_cost: 1");
  EXPECT_FALSE(Must(model.Evaluate(request)).points(0).has_episodes_needed());
}

}  // namespace
}  // namespace feint
