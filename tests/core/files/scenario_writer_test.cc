// ScenarioToYaml, and the revision that it must preserve.
#include <cmath>
#include <random>
#include <set>

#include "feint/host/scenario_message.h"
#include "feint/scenario_file.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

void ExpectRoundTrip(const v1::Scenario& scenario) {
  const std::string yaml = ScenarioToYaml(scenario);
  EXPECT_EQ(RevisionOf(Parse(yaml)), RevisionOf(scenario)) << yaml.substr(0, 2000);
}

// The value comes from a separate implementation of the encoding that revision.cc describes.
TEST(Revision, NeverChanges) {
  EXPECT_EQ(RevisionOf(Parse("{id: pin, state: [x, y], horizon: 5, receding: true, kl_weight: 0.5, "
                             "method: guided, parameters: {b: 2, a: 0}, "
                             "maps: {m: {cells: [0, -1]}}}")),
            "d0133926c8871d0d");
}

TEST(Revision, TellsScenariosApart) {
  std::set<std::string> revisions;
  for (const char* text :
       {"{}", "id: a", "description: a", "state: [a, b]", "state: [b, a]", "state: [ab]",
        "let: {a: b}", "let: {ab: ''}", "parameters: {a: 0}", "kl_weight: 0", "simulator: {}",
        "kl_weight: 1", "kl_weight: 1.0000000000000002", "maps: {a: {cells: [0]}}",
        "maps: {a: {cells: [1]}}", "routes: {a: [[0, 1]]}", "routes: {a: [[1, 0]]}"}) {
    EXPECT_TRUE(revisions.insert(RevisionOf(Parse(text))).second) << text;
  }
}

TEST(ScenarioToYaml, WritesAsPeopleDo) {
  const std::string text = R"(id: walk
description: |
  Two lines,
  kept as they are.
state: [x, y]
samples: 100000
method: guided
parameters:
  dt: 0.1
reference:
  gaussian:
    mean:
      - atan2(y, x)
    stddev: [1]
limits:
  u: [-inf, 1]
regions:
  fire: [{circle: {center: [1, 2], radius: 3}}]
maps:
  room: {width: 2, height: 2, cells: [[0, 100], [-1, 0]]}
)";
  EXPECT_EQ(ScenarioToYaml(Parse(text)), text);
}

TEST(ScenarioToYaml, KeepsTheBundledScenarios) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator("deploy/scenarios")) {
    if (entry.path().extension() != ".yaml") continue;
    const absl::StatusOr<v1::Scenario> scenario = ReadScenario(entry.path());
    ASSERT_TRUE(scenario.ok()) << scenario.status();
    ExpectRoundTrip(*scenario);
    ++count;
  }
  EXPECT_GE(count, 6);
}

TEST(ScenarioToYaml, KeepsAwkwardTextNumbersAndCells) {
  const std::vector<std::string> kPieces = {" ",    "\n", "\n",  "\t",  "\r",     ":",   "#",  "-",
                                            ",",    "(",  "[",   "}",   "\"",     "'",   "\\", "a",
                                            "b",    "é",  "!",   "*",   "&",      "|",   "~",  "%",
                                            "null", "<<", "---", "...", "\u0085", ".inf"};
  std::mt19937_64 random(1);
  const auto text = [&] {
    std::string result;
    for (size_t n = random() % 5; n > 0; --n) result += kPieces[random() % kPieces.size()];
    return result;
  };
  for (int i = 0; i < 2000 && !testing::Test::HasFailure(); ++i) {
    v1::Scenario scenario;
    scenario.set_description(text() + text());
    scenario.add_state(text());
    scenario.set_samples(random());
    scenario.add_initial_state(std::ldexp(random(), static_cast<int>(random() % 2200) - 1150));
    (*scenario.mutable_limits())[text()].set_low(text());
    (*scenario.mutable_simulator()->mutable_config())[text()] = text();
    v1::Map& map = (*scenario.mutable_maps())[text()];
    map.set_width(random() % 3);
    map.set_height(random() % 3);
    map.set_cells(std::string(random() % 5, static_cast<char>(random())));
    ExpectRoundTrip(scenario);
  }
}

}  // namespace
}  // namespace feint
