// What a call gives when its deadline has already passed, which needs no clock to test.
#include <chrono>

#include "absl/strings/str_cat.h"
#include "tests/core/models.h"

namespace feint {
namespace {

absl::StatusOr<Response> ActLate(const Model& model, const std::string& text = "") {
  return model.ComputeAction(RequestFor(model, text), {1, std::chrono::steady_clock::now()});
}

TEST(Deadlines, EndTheRoundsOfASearch) {
  const Model model = Bundled("diff-drive");
  Response late = Must(ActLate(model, "iterations: 1000 samples: 128000"));
  EXPECT_TRUE(late.truncated());
  EXPECT_EQ(late.safety(), v1::SAFETY_CHECKED);
  late.clear_truncated();
  EXPECT_EQ(Fingerprint(late), Fingerprint(Act(model, "iterations: 1 samples: 128")));
}

TEST(Deadlines, CutALongCheckShortWithTheFallback) {
  const Model model = ModelWith(R"yaml(
receding: true
dynamics: {x: "x + u + 1e-9 * sum(sin([1, 2, 3, 4, 5, 6, 7, 8, 9] * [[x], [2 * x], [3 * x]]))"}
constraints: {wall: x <= 1}
fallback: {action: {u: -0.25}, steps: 10000}
)yaml");
  const Response late = Must(ActLate(model));
  EXPECT_EQ(late.safety(), v1::SAFETY_FALLBACK);
  EXPECT_THAT(late.action(), testing::ElementsAre(-0.25));
  EXPECT_TRUE(late.truncated());
  EXPECT_THAT(late.warnings(), Warns("was not checked"));
}

// Each call gets its fallback and leaves its work to the next, until all is ready.
void ExpectLateCallsToFinishPreparing(const std::string& yaml, const std::string& request) {
  const std::string safe = "\nconstraints: {wall: x <= 9}\nfallback: {action: {u: 0}}\nsamples: 16";
  const Model model = ModelWith(yaml + safe);
  int calls = 1;
  Response late = Must(ActLate(model, request));
  for (; late.safety() == v1::SAFETY_FALLBACK; late = Must(ActLate(model, request))) {
    ASSERT_EQ(late.action(0), 0);
    ASSERT_LT(++calls, 1000);
  }
  EXPECT_GT(calls, 2);
  EXPECT_EQ(Fingerprint(late), Fingerprint(Act(ModelWith(yaml + safe), request)));
}

TEST(Deadlines, LeaveATravelFieldForTheNextCallToFinish) {
  ExpectLateCallsToFinishPreparing(R"yaml(
regions: {rocks: [{circle: {center: [40, 50], radius: 30}}]}
stage_cost: travel(rocks, x, 0, 90, 90, 0.2) + travel(rocks, x, 0, 80, 90, 0.2))yaml",
                                   "");
}

TEST(Deadlines, LeaveABodyForTheNextCallToFinish) {
  std::string teeth;
  for (int i = 0; i < 64; ++i) {
    absl::StrAppend(&teeth, "shapes {box {min {x: ", 0.01 * i, "} max {x: ", 0.01 * i + 0.002,
                    " y: 0.4}}} ");
  }
  ExpectLateCallsToFinishPreparing(R"yaml(
regions: {comb: [], post: [{circle: {center: [4, 5], radius: 1}}]}
stage_cost: clearance(post, comb, x, 0, 0))yaml",
                                   "regions {key: 'comb' value {" + teeth + "}}");
}

TEST(Deadlines, CutABlockOfVeryLargePathsShortAndTheAnswerReplays) {
  std::string rates = "1";
  for (int i = 2; i < 400; ++i) absl::StrAppend(&rates, ", ", i);
  const Model model = ModelWith("horizon: 1000\nkl_weight: 1e4\narrays: {rates: [" + rates +
                                "]}\nstage_cost: sum(abs(rates - x))");
  Response late = Must(ActLate(model));
  EXPECT_LT(late.samples(), 256);
  late.clear_truncated();
  EXPECT_EQ(Fingerprint(late), Fingerprint(Act(model, absl::StrCat("samples: ", late.samples()))));
}

}  // namespace
}  // namespace feint
