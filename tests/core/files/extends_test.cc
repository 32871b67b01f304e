#include "absl/strings/str_cat.h"
#include "core/files/limits.h"
#include "feint/scenario_file.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

using testing::Pair;
using testing::UnorderedElementsAre;

constexpr char kBase[] = R"(horizon: 5
state: [x, y]
parameters: {a: 1, b: 2, c: 3}
)";

TEST(Extends, MergesMappingsReplacesTheRestAndRemovesByNull) {
  const TemporaryFolder folder;
  folder.Write("parts/base.yaml", kBase);
  folder.Write("parts/left.yaml", "extends: base.yaml\nparameters: {a: 10, d: 4}");
  folder.Write("parts/right.yaml", "extends: base.yaml\nparameters: {d: 40}");
  const absl::StatusOr<v1::Scenario> read = ReadScenario(folder.Write(
      "s.yaml", "extends: [parts/left.yaml, parts/right.yaml]\nstate: [z]\nparameters: {b: null}"));
  ASSERT_TRUE(read.ok()) << read.status();
  EXPECT_EQ(read->horizon(), 5);
  EXPECT_THAT(read->state(), testing::ElementsAre("z"));
  EXPECT_THAT(read->parameters(), UnorderedElementsAre(Pair("a", 10), Pair("c", 3), Pair("d", 40)));
}

TEST(Extends, ReadsABaseHoweverItWasSaved) {
  const TemporaryFolder folder;
  const auto file = folder.Write("s.yaml", "extends: base.yaml");
  for (const std::string& form : SavedForms(kBase)) {
    folder.Write("base.yaml", form);
    EXPECT_EQ(ScenarioToYaml(ReadScenario(file).value()), ScenarioToYaml(Parse(kBase)));
  }
}

TEST(Extends, FindsAMapBesideTheFileThatNamesIt) {
  const TemporaryFolder folder;
  const auto file = folder.Write(
      "s.yaml",
      "extends: " + std::filesystem::absolute("deploy/scenarios/diff-drive.yaml").string());
  EXPECT_GT(ReadScenario(file).value().maps().at("office").width(), 100);
}

TEST(Extends, NamesTheFileAndLineOfAFault) {
  const TemporaryFolder folder;
  folder.Write("base.yaml", kBase);
  folder.Write("typo.yaml", "id: a\nhorizn: 3");
  folder.Write("loop.yaml", "\nextends: s.yaml");
  for (const auto& [text, phrase] :
       {std::pair("extends: typo.yaml", "typo.yaml:2"),
        {"extends: base.yaml\n\nhorizon: soon", "s.yaml:3"},
        {"extends: loop.yaml", "loop.yaml:2: extends: 's.yaml' extends this file in turn"},
        {"extends: gone.yaml", "gone.yaml"},
        {"extends: {a: b}", "the name of a file"},
        {"extends: base.yaml\nparameters: {e: null}", "no extended file has this one"},
        {"extends: base.yaml\nparameters: {aa: 1}", "s.yaml:2: parameters.aa: no extended file"},
        {"extends: base.yaml\nparameters:\n", "write null to remove it"}}) {
    EXPECT_THAT(ReadScenario(folder.Write("s.yaml", text)), IsRefused(phrase)) << text;
  }
}

TEST(Extends, RefusesTooLongAChain) {
  const TemporaryFolder folder;
  folder.Write("0.yaml", kBase);
  for (size_t i = 1; i <= limits::kBaseFiles + 1; ++i) {
    const auto file =
        folder.Write(absl::StrCat(i, ".yaml"), absl::StrCat("extends: ", i - 1, ".yaml"));
    EXPECT_EQ(ReadScenario(file).ok(), i <= limits::kBaseFiles);
  }
}

}  // namespace
}  // namespace feint
