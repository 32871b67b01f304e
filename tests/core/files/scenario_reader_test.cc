#include "absl/strings/str_cat.h"
#include "core/files/limits.h"
#include "feint/host/scenario_message.h"
#include "feint/host/scenario_source.h"
#include "feint/scenario_file.h"
#include "google/protobuf/util/json_util.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

using testing::ElementsAre;

constexpr char kSample[] = R"(id: sample
state: [x, y]
method: guided
limits:
  push: [-1, 1 + x]
regions:
  fire:
    - box: {min: [0, 1], max: [2, 3]}
    - circle:
        center: [4, 5]
        radius: 6
      velocity: [0.5, 0]
    - polygon: [[0, 0], [1, 0], [0, 1]]
routes:
  road: [[0, 0], [7, 8]]
reference:
  mixture:
    - {weight: 1, categorical: {values: [[1], [2]]}}
    - weight: 2
      gaussian:
        mean: [0]
        covariance:
          - [3]
maps:
  room: {resolution: 0.5, cells: [[0, 100, -1], [255, 50, 0]], unknown: free}
kl_weight: 0.25
)";

absl::StatusOr<ScenarioSource> Read(const std::string& text) {
  return ParseScenarioSource(text, "s.yaml");
}

TEST(ScenarioReader, ReadsEveryShorthand) {
  const v1::Scenario scenario = Parse(kSample);
  EXPECT_EQ(scenario.limits().at("push").high(), "1 + x");
  const v1::Region& fire = scenario.regions().at("fire");
  EXPECT_EQ(fire.shapes(0).box().max().y(), 3);
  EXPECT_EQ(fire.shapes(1).velocity().x(), 0.5);
  EXPECT_EQ(fire.shapes(2).polygon().points(1).x(), 1);
  EXPECT_EQ(scenario.routes().at("road").points(1).y(), 8);
  const v1::Mixture& mixture = scenario.reference().mixture();
  EXPECT_EQ(mixture.components(0).categorical().values(1).values(0), "2");
  EXPECT_EQ(mixture.components(1).gaussian().covariance(0).values(0), "3");
  const v1::Map& room = scenario.maps().at("room");
  EXPECT_EQ(room.width(), 3);
  EXPECT_EQ(room.height(), 2);
  EXPECT_EQ(room.cells(), std::string("\0\x64\xff\xff\x32\0", 6));
  EXPECT_EQ(room.unknown(), v1::Map::UNKNOWN_FREE);
}

TEST(ScenarioReader, ReadsTheJsonOfProtocolBuffers) {
  for (const bool indented : {false, true}) {
    google::protobuf::util::JsonPrintOptions options;
    options.add_whitespace = indented;
    options.preserve_proto_field_names = indented;
    std::string json;
    ASSERT_TRUE(MessageToJsonString(Parse(kSample), &json, options).ok());
    json = absl::StrReplaceAll(json, {{"\n ", "\n\t"}});
    EXPECT_EQ(RevisionOf(Parse(json)), RevisionOf(Parse(kSample))) << json;
  }
}

TEST(ScenarioReader, ReadsFilesAsEditorsSaveThem) {
  for (const std::string& form : SavedForms(kSample)) {
    EXPECT_EQ(RevisionOf(Parse(form)), RevisionOf(Parse(kSample)));
  }
  for (const std::string& form : SavedForms("id: a\n\nhorizon: x\n")) {
    EXPECT_THAT(Read(form), IsRefused("s.yaml:3: horizon: "));
  }
}

TEST(ScenarioReader, GivesEqualMeaningToEqualSpellings) {
  const std::pair<const char*, const char*> kCases[] = {
      {"samples: 100000", "samples: 1e5"},
      {"samples: 100000", "samples: 100_000"},
      {"samples: 100000", "samples: '100000.0'"},
      {"method: grid", "method: GRID"},
      {"method: grid", "method: Method_Grid"},
      {"method: grid", "method: 4"},
      {"receding: true", "receding: On"},
      {"limits: {u: [-inf, inf]}", "limits: {u: [-.inf, .Inf]}"},
      {"parameters: {a: inf, b: 0.5}", "parameters: {b: +.5, a: .inf}"},
      {"id: a", "---\nid: a\n...\n---\n"},
      {"id: a", "id:\ta\t# caf\xe9"},
      {"id: a", "id: a\nparameters:\n  # dt: 1\n"},
      {"description: 🙂\\ud83d", R"({"description": "\ud83d\ude42\\ud83d"})"},
      {"limits: {a: [0, 1], b: [0, 1]}", "limits: {a: &unit [0, 1], b: *unit}"},
      {"grid: {a: {max: 1, points: 5}, b: {max: 2, points: 5}}",
       "grid: {a: &a {max: 1, points: 5}, b: {<<: *a, max: 2}}"},
      {"maps: {m: {cells: [0, 100, -1]}}", "maps: {m: {cells: AGT/}}"},
  };
  for (const auto& [usual, other] : kCases) {
    EXPECT_EQ(RevisionOf(Parse(other)), RevisionOf(Parse(usual))) << other;
  }
}

TEST(ScenarioReader, KeepsNamesThatOldYamlTookForTruthValues) {
  const v1::Scenario scenario = Parse("state: [y, n, on, 'null']\ndynamics: {y: n}");
  EXPECT_THAT(scenario.state(), ElementsAre("y", "n", "on", "null"));
  EXPECT_EQ(scenario.dynamics().at("y"), "n");
}

TEST(ScenarioReader, NamesTheLineFieldAndCause) {
  const std::pair<const char*, const char*> kCases[] = {
      {"id: a\nhorizn: 3", "s.yaml:2: horizn: unknown key; did you mean 'horizon'?"},
      {"reference:\n  gausian: {}", ":2: reference.gausian: unknown key; did you mean 'gaussian'?"},
      {"id: a\nid: b", "s.yaml:2: id: repeated key, first given on line 1"},
      {"let:\n  a: 1\n  a: 2", "s.yaml:3: let.a: repeated key"},
      {"kl_weight: 1\nklWeight: 2", "s.yaml:2: klWeight: cannot be given with 'kl_weight'"},
      {"reference: {uniform: {}, laplace: {}}", "laplace: cannot be given with 'uniform'"},
      {"initial_state: [1, null]", "initial_state[1]: expected a number, found no value"},
      {"state:\n  - a\n  -\n", "state[1]: expected text or an expression, found no value"},
      {"stage_cost:\nid: a", "s.yaml:1: stage_cost: expected text or an expression"},
      {"initial_state: [[1, 2]]", "initial_state[0]: expected a number, found a list of 2"},
      {"state: x", "state: expected a list"},
      {"limits: {u: [1, 2, 3]}", "limits.u: expected [low, high], found a list of 3"},
      {"routes: {r: [[1, a]]}", "routes.r[0][1]: expected a number, found 'a'"},
      {"reference: {gaussian: {mean: [atan2(a, b)]}}",
       "mean: YAML ends 'atan2(a' at the comma; put an expression that has commas in quotes"},
      {"limits: {u: [max(a, b), 1]}", "limits.u: YAML ends 'max(a' at the comma"},
      {"let: {a: min(x, y), b: max(x, y)}", "let: YAML ends 'min(x' at the comma"},
      {"method: guidde", "method: unknown value 'guidde'; did you mean 'guided'?"},
      {"method: 77", "method: unknown value '77'"},
      {"kl_weight: .nan", "kl_weight: expected a number"},
      {"kl_weight: NaN", "kl_weight: expected a number"},
      {"kl_weight: 1e999", "kl_weight: expected a number"},
      {"horizon: 2.5", "horizon: expected a whole number"},
      {"horizon: -1", "horizon: expected a whole number"},
      {"horizon: 4294967296", "horizon: expected at most 4294967295"},
      {"samples: 18446744073709551616", "samples: expected at most"},
      {"receding: maybe", "receding: expected true or false"},
      {"new_key: 1\nformat: 2", "s.yaml:2: format: 2 is newer than format 1"},
      {"id: a\n---\nid: b", "s.yaml:3: a second document"},
      {"stop_when: !(x > 3)", "write 'not'"},
      {"let:\n\ta: 1", "s.yaml:2: a tab indents this line"},
      {"let:\n  a: 1\n\tb: 1", "s.yaml:3: a tab indents this line"},
      {"id:\u00a0a\nhorizon: 1", "s.yaml:1: this line has a no-break space"},
      {"let:\n  a: 1\n\u00a0\u00a0b: 1", "s.yaml:3: this line has a no-break space"},
      {"state:\n  - x\n \u00a0- y\nid: a", "s.yaml:3: this line has a no-break space"},
      {"{\"id\":\u00a0\"a\", \"horizon\":\u00a03}", "s.yaml:1: this line has a no-break space"},
      {"description: 5\u00a0m\nhorizon: x", "s.yaml:2: horizon: expected"},
      {"// a robot\n{\"id\": \"a\"}", "s.yaml:1: '//' and '/*' start no comment"},
      {"{\n\"id\": \"a\", // ours\n\"horizon\": 3}", "s.yaml:2: '//' and '/*' start no comment"},
      {"{\"id\": \"a\",\n /* T */ \"horizon\": 3}", "s.yaml:2: '//' and '/*' start no comment"},
      {"{\"description\": \"http://a\",\n\"horizon\": -1}", "s.yaml:2: horizon: expected"},
      {"stage_cost:\nid: a", "stage_cost: expected text"},
      {"description: caf\xe9", "description: 'caf\\xe9' is not UTF-8"},
      {"let: {caf\xe9: 1}", "let: 'caf\\xe9' is not UTF-8"},
      {"id: a\n\x04\nhorizon: 3", "s.yaml:2: the file is not text"},
      {"\xff\xfe"
       "a",
       "damaged UTF-16LE"},
      {"description: 'open\nstage_cost: 1\n", "a quotation mark is never closed"},
      {"state: [a, b\nid: a\n", "a bracket is still open"},
      {"stop_when: !done", "s.yaml:1: YAML takes '!done' for a tag"},
      {"stop_when: ! done", "s.yaml:1: YAML takes '!' for a tag"},
      {"state: &a [*a]", "an alias refers to a value that contains it"},
      {"[a]: b", "expected a key"},
      {", a", "unexpected text"},
      {"# nothing\n", "s.yaml: the file is empty"},
      {"- a", "s.yaml:1: expected keys and values"},
      {"maps: {m: {cells: [[0, 0], [0]]}}", "maps.m.cells[1]: expected a row of 2 cells"},
      {"maps: {m: {cells: [[0]], height: 2}}", "maps.m.cells: has 1 rows, but height is 2"},
      {"maps: {m: {cells: [0, 0.5]}}", "maps.m.cells[1]: expected a whole number from 0 to 100"},
      {"maps: {m: {cells: '?'}}", "maps.m.cells: expected rows of numbers"},
  };
  for (const auto& [text, message] : kCases) EXPECT_THAT(Read(text), IsRefused(message)) << text;
}

TEST(ScenarioReader, BoundsNesting) {
  const auto nested = [](size_t depth) {
    return "state: " + std::string(depth, '[') + std::string(depth, ']');
  };
  EXPECT_THAT(Read(nested(limits::kYamlDepth)), IsRefused("state[0]: expected text"));
  EXPECT_THAT(Read(nested(limits::kYamlDepth + 1)), IsRefused("values nest over 32 deep"));
  EXPECT_THAT(Read(nested(limits::kYamlValues)), IsRefused("punctuation marks"));
}

TEST(ScenarioReader, TakesAnEmptyDescription) {
  for (const char* empty : {"", " ''", " ~"}) {
    const auto source = Read(absl::StrCat("description:", empty, "\nid: a"));
    ASSERT_TRUE(source.ok()) << source.status();
    EXPECT_EQ(source->scenario.description(), "");
  }
}

TEST(ScenarioReader, BoundsLookaheadButReadsLargeMapsHoweverTheyAreLaidOut) {
  std::string cells = "[";
  for (size_t i = 0; i < limits::kYamlLookahead * 11 / 10; ++i) cells += "0,";
  cells += "7]";
  for (const std::string& text : {"maps: {m: {cells: " + cells + "}}",
                                  "# JSON\n {\"maps\": {\"m\": {\"cells\": " + cells + "}}}",
                                  "maps:\n  m:\n    cells: # flat\n\n      " + cells,
                                  "# " + cells + "\nmaps:\n  m: {cells: [7]}"}) {
    const auto source = Read(text);
    ASSERT_TRUE(source.ok()) << source.status();
    EXPECT_EQ(source->scenario.maps().at("m").cells().back(), 7);
  }
  EXPECT_THAT(Read("state: [" + cells + "]"), IsRefused("one entry of a list has over 250000"));
  EXPECT_THAT(Read("state: " + cells), IsRefused("a list or mapping has over 100000 entries"));
}

TEST(ScenarioReader, BoundsAliasExpansion) {
  std::string text = "a0: &a0 " + std::string(1000, 'x') + "\n";
  for (int i = 1; i < 25; ++i) {
    absl::StrAppend(&text, "a", i, ": &a", i, " [*a", i - 1, ", *a", i - 1, "]\n");
  }
  EXPECT_THAT(Read(text), IsRefused("with its aliases expanded"));
}

TEST(ScenarioReader, LocatesErrorsByTheLongestKnownPath) {
  const absl::StatusOr<ScenarioSource> source = Read(kSample);
  ASSERT_TRUE(source.ok());
  const std::pair<std::string, std::string> kCases[] = {
      {"id: bad", "s.yaml:1: "},
      {"limits.push[1]: a.b: c", "s.yaml:5: "},
      {"regions.fire[1].circle.radius: bad", "s.yaml:11: "},
      {"regions.fire[2].polygon[1]: bad", "s.yaml:13: "},
      {"reference.mixture[1].gaussian.covariance[0][0]: bad", "s.yaml:23: "},
      {"reference.mixture[1].gaussian.stddev: bad", "s.yaml:20: "},
      {"dynamics: bad", "s.yaml: "},
  };
  for (const auto& [message, prefix] : kCases) {
    EXPECT_EQ(source->Locate(absl::NotFoundError(message)), absl::NotFoundError(prefix + message));
  }
  EXPECT_TRUE(source->Locate(absl::OkStatus()).ok());
}

TEST(ScenarioReader, NamesAFileThatCannotBeRead) {
  const TemporaryFolder folder;
  EXPECT_THAT(ReadScenario(folder / "none.yaml"),
              FailsWith(absl::StatusCode::kNotFound, "none.yaml: No such file"));
  EXPECT_THAT(ReadScenario(folder / ""), IsRefused("Is a directory"));
  std::filesystem::resize_file(folder.Write("huge.yaml", ""), limits::kYamlBytes + 1);
  EXPECT_THAT(ReadScenario(folder / "huge.yaml"), IsRefused("larger than 96 MiB"));
}

}  // namespace
}  // namespace feint
