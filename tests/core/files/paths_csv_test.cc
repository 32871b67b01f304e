#include "feint/host/paths_csv.h"

#include <cmath>
#include <random>
#include <sstream>

#include "core/files/limits.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

using testing::ElementsAre;
using testing::StartsWith;

constexpr char kScenario[] = "{state: [x, x_rate], control: [push, turn]}";
constexpr char kHeader[] = "episode,step,x,x_rate,push,turn\n";
constexpr char kClean[] =
    "episode,step,x,x_rate,push,turn\n"
    "a,3,1.5,-2,0.25,0\n"
    "a,4,1.125,7,,\n"
    "b,0,0,1,2,3\n";

absl::StatusOr<std::vector<v1::Path>> ReadCsv(const std::string& text,
                                              const std::string& scenario = kScenario) {
  return ParsePaths(text, "log.csv", Parse(scenario));
}

std::string Write(const std::vector<v1::Path>& paths) {
  std::ostringstream out;
  WritePathsHeader(Parse(kScenario), out);
  for (const v1::Path& path : paths) WritePath(path, Parse(kScenario), out);
  return out.str();
}

std::string Cleaned(const std::string& text) {
  const absl::StatusOr<std::vector<v1::Path>> paths = ReadCsv(text);
  return paths.ok() ? Write(*paths) : paths.status().ToString();
}

TEST(PathsCsv, ReadsWholeAndPartialEpisodes) {
  const TemporaryFolder folder;
  const auto paths = ReadPaths(folder.Write("log.csv", kClean), Parse(kScenario));
  ASSERT_TRUE(paths.ok()) << paths.status();
  ASSERT_EQ(paths->size(), 2);
  const v1::Path& first = paths->front();
  EXPECT_EQ(first.episode(), "a");
  EXPECT_EQ(first.step(), 3);
  EXPECT_THAT(first.states(1).values(), ElementsAre(1.125, 7));
  ASSERT_EQ(first.actions_size(), 1);
  EXPECT_THAT(first.actions(0).values(), ElementsAre(0.25, 0));
  EXPECT_EQ(paths->back().actions_size(), 1);
  EXPECT_EQ(Write(*paths), kClean);
}

TEST(PathsCsv, ReadsLogsAsTheyAreReallySaved) {
  const auto with = [](std::initializer_list<std::pair<absl::string_view, absl::string_view>> e) {
    return absl::StrReplaceAll(kClean, e);
  };
  std::vector<std::string> forms = {
      with({{",", ";"}, {".", ","}}),
      with({{",", "\t"}, {".", ","}}),
      with({{",", "\t"}}),
      with({{",", " , "}}),
      with({{"1.5", "\"1,5\""}, {"0.25", "\"0,25\""}, {"1.125", "\"1,125\""}}),
      with({{"a,", "\"a\","}, {"step", "\"step\""}, {"-2", "−2"}}),
      with({{"\n", ",\n\n,,,,,\n"}}),
      with({{"episode,step,x,x_rate", "# Episode,STEP,X,X Rate"}}),
      with({{"a,3", "a,3.0"}, {"7,,", "7,NaN,NA"}}),
      with({{"7,,", "7"}}),
      with({{"turn\n", "turn\n,-,m,m/s,N,1/s\n"}, {"2,3\n", "2,3\nTotal,7,2.625,6,2.25,3\n\n"}}),
      with({{"b,0", std::string("# restarted, again\n") + kHeader + "b,0"}}),
      with({{"episode", "sep=,\nPatrol \"log, caf\xe9; step\n\nepisode"}}),
  };
  forms.emplace_back(
      "turn,note,x_rate,step,push,episode,x\n"
      ",\"two\nlines, \"\"quoted\"\"\",7,4,,a,1.125\n"
      "3,,1,0,2,b,0\n"
      "0,caf\xe9,-2,3,0.25,a,1.5\n");
  for (const std::string& form : SavedForms(kClean)) forms.push_back(form);
  for (const std::string& form : forms) EXPECT_EQ(Cleaned(form), kClean) << form;
}

TEST(PathsCsv, TellsApartNamesThatDifferOnlyInCaseOrNotAtAll) {
  const auto paths =
      ReadCsv("V,episode,step,step,v\n1,a,2,3,4\n", "{state: [v, step], control: [V]}");
  ASSERT_TRUE(paths.ok()) << paths.status();
  EXPECT_EQ(paths->front().step(), 2);
  EXPECT_THAT(paths->front().states(0).values(), ElementsAre(4, 3));
  EXPECT_THAT(paths->front().actions(0).values(), ElementsAre(1));
}

TEST(PathsCsv, NamesTheLineAndCause) {
  const std::string head = kHeader;
  const std::pair<std::string, const char*> kCases[] = {
      {"", "log.csv: no header was found; the header needs episode, step, x, x_rate, push, turn"},
      {head, "log.csv: the file has a header but no rows"},
      {"title\nepisode,step,x,rate,push,turn\n", "log.csv:2: the column 'x_rate' is missing"},
      {"x," + head, "log.csv:1: two columns are called 'x'"},
      {head + "\na,0,1,,1,1", "log.csv:3: x_rate: the value is missing"},
      {head + "a,0,1,1,1,", "log.csv:2: turn: the value is missing"},
      {head + ",0,1,1,1,1", "log.csv:2: episode: the value is missing"},
      {head + "\"a\nb\",0,1,1,,\nc,0,1 m,1,,", "log.csv:4: x: expected a finite number"},
      {head + "a,0,nan,1,,", "x: expected a finite number"},
      {head + "a,0,1,1,inf,1", "push: expected a finite number"},
      {head + "a,0.5,1,1,,", "step: expected a whole number"},
      {head + "a,-1,1,1,,", "step: expected a whole number"},
      {head + "a,0,1,5,1,1,1", "log.csv:2: the row has 7 fields, but the header has 6"},
      {head + "a,0,1,1,1,1\na,0,1,1,,", "log.csv:3: episode 'a': step 0 is also on line 2"},
      {head + "a,0,1,1,1,1\na,2,1,1,,", "log.csv:3: episode 'a': step 1 is missing"},
      {head + "a,0,1,1,,\na,1,1,1,,", "log.csv:2: episode 'a': the controls are missing"},
      {head + "caf\xe9,0,1,1,,", "log.csv:2: episode: 'caf\\xe9' is not UTF-8"},
      {head + "\"a,0,1,1,,\n", "log.csv:2: a quotation mark is never closed"},
      {head + "a,0,\"1,234\",1,,", "log.csv:2: '1,234' may have a decimal mark or a thousands"},
      {"episode;step;x;x_rate;push;turn\na;0;1.234;0,5;;", "log.csv:2: '1.234' may have"},
      {head + std::string(limits::kPathsColumns, ','), "log.csv:2: over 16384 columns"},
      {"PK\3\4", "log.csv:1: the file is not text"},
  };
  for (const auto& [text, message] : kCases) EXPECT_THAT(ReadCsv(text), IsRefused(message));
}

TEST(PathsCsv, WritesNumbersAndLabelsThatReadBackExactly) {
  std::mt19937_64 random(1);
  std::vector<v1::Path> paths;
  for (const char* label :
       {"=1+1", "+1", "-1", "@a", "\t=1", "'a", "'=", "", "#1", "a,\"b\"\n;é"}) {
    v1::Path& path = paths.emplace_back();
    path.set_episode(label);
    for (int i = 0; i < 99; ++i) {
      v1::Vector& vector = i % 2 == 0 ? *path.add_states() : *path.add_actions();
      vector.add_values(std::ldexp(random(), static_cast<int>(random() % 2100) - 1150));
      vector.add_values(-0.001 * static_cast<double>(random() % 9999));
    }
  }
  const auto read = ReadCsv(Write(paths));
  ASSERT_TRUE(read.ok()) << read.status();
  ASSERT_EQ(read->size(), paths.size());
  for (size_t i = 0; i < paths.size(); ++i) {
    EXPECT_EQ((*read)[i].SerializeAsString(), paths[i].SerializeAsString()) << paths[i].episode();
  }
  EXPECT_THAT(Write(paths), StartsWith(std::string(kHeader) + "'=1+1,0,"));
}

}  // namespace
}  // namespace feint
