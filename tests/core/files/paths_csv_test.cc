#include "feint/host/paths_csv.h"

#include <cmath>
#include <functional>
#include <random>
#include <sstream>

#include "absl/strings/str_format.h"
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

// The first episode's error stands for the file's.
absl::StatusOr<std::vector<v1::Path>> PathsOf(const absl::StatusOr<PathsLog>& log) {
  if (!log.ok()) return log.status();
  std::vector<v1::Path> paths;
  for (const PathsLog::Episode& episode : log->episodes) {
    if (!episode.error.ok()) return episode.error;
    paths.push_back(episode.path);
  }
  return paths;
}

absl::StatusOr<std::vector<v1::Path>> ReadCsv(const std::string& text,
                                              const std::string& scenario = kScenario,
                                              const PathsOptions& options = {}) {
  return PathsOf(ParsePaths(text, "log.csv", Parse(scenario), options));
}

std::string Write(const std::vector<v1::Path>& paths) {
  std::ostringstream out;
  WritePathsHeader(Parse(kScenario), out);
  for (const v1::Path& path : paths) WritePath(path, Parse(kScenario), out);
  return out.str();
}

std::string Cleaned(const std::string& text, const PathsOptions& options = {},
                    const std::string& scenario = kScenario) {
  const absl::StatusOr<std::vector<v1::Path>> paths = ReadCsv(text, scenario, options);
  return paths.ok() ? Write(*paths) : paths.status().ToString();
}

TEST(PathsCsv, ReadsWholeAndPartialEpisodes) {
  const TemporaryFolder folder;
  const auto paths = PathsOf(ReadPaths(folder.Write("log.csv", kClean), Parse(kScenario)));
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
      {"", "log.csv: no header was found; the header needs step or time, and some of x, x_rate"},
      {head, "log.csv: the file has a header but no rows"},
      {"title\nepisode,step,pos,rate,push,turn\n", "log.csv:2: the column 'x' is missing"},
      {"x," + head, "log.csv:1: two columns are called 'x'"},
      {head + ",0,1,1,1,1", "log.csv:2: episode: the value is missing"},
      {head + "\"a\nb\",0,1,1,,\nc,0,1 m,1,,", "log.csv:4: x: expected a finite number"},
      {head + "a,0,1,1,inf,1", "push: expected a finite number"},
      {head + "a,0.5,1,1,,", "step: expected a whole number"},
      {head + "a,-1,1,1,,", "step: expected a whole number"},
      {head + "a,0,1,5,1,1,1", "log.csv:2: the row has 7 fields, but the header has 6"},
      {head + "a,0,1,1,1,1\na,0,1,1,,", "log.csv:3: episode 'a': step 0 is also on line 2"},
      {head + "a,0,1,1,1,1\na,1999999999,1,1,,",
       "log.csv:3: episode 'a': with the steps that it skips"},
      {"step,x,x_rate\n0,1,1\n0,2,2\n", "name their column with --column episode="},
      {"time,x,x_rate\nnoon,1,1\n", "log.csv:2: time: expected a number, or a time"},
      {head + "caf\xe9,0,1,1,,", "log.csv:2: episode: 'caf\\xe9' is not UTF-8"},
      {head + "\"a,0,1,1,,\n", "log.csv:2: a quotation mark is never closed"},
      {head + "a,0,\"1,234\",1,,", "log.csv:2: '1,234' may have a decimal mark or a thousands"},
      {"episode;step;x;x_rate;push;turn\na;0;1.234;0,5;;", "log.csv:2: '1.234' may have"},
      {head + std::string(limits::kPathsColumns, ','), "log.csv:2: over 16384 columns"},
      {"PK\3\4", "log.csv:1: the file is not text"},
  };
  for (const auto& [text, message] : kCases) EXPECT_THAT(ReadCsv(text), IsRefused(message));
}

TEST(PathsCsv, KeepsGapsAndGivesABadEpisodeItsOwnError) {
  const std::string gaps = std::string(kHeader) + "a,0,1,,1,\na,1,1,1,,\na,3,1,1,2,2\n";
  EXPECT_EQ(Cleaned(gaps), gaps);
  EXPECT_TRUE(ReadCsv(gaps)->front().states(2).values().empty());
  const auto log = ParsePaths(gaps + "b,0,oops,1,1,1\nb,1,1,1,,\n", "log.csv", Parse(kScenario));
  ASSERT_TRUE(log.ok());
  EXPECT_TRUE(log->episodes[0].error.ok());
  EXPECT_THAT(std::string(log->episodes[1].error.message()),
              StartsWith("log.csv:5: x: expected a finite"));
}

TEST(PathsCsv, NeedsNoEpisodesOrControlsAndMapsColumns) {
  const std::string two = std::string(kHeader) + "0,0,1,2,,\n0,1,3,4,,\n1,0,5,6,,\n";
  EXPECT_EQ(Cleaned("step,x,x_rate\n0,1,2\n1,3,4\n0,5,6\n"), two);
  EXPECT_EQ(Cleaned("Run,k,pos,x_rate\n0,0,1,2\n0,1,3,4\n1,0,5,6\n",
                    {{{"episode", "run"}, {"step", "k"}, {"x", "pos"}}}),
            two);
  EXPECT_THAT(ReadCsv(kClean, kScenario, {{{"push", "force"}}}),
              IsRefused("the column 'force' is missing"));
  EXPECT_THAT(ReadCsv(kClean, kScenario, {{{"shove", "push"}}}),
              IsRefused("'shove' is not episode"));
  EXPECT_THAT(ParsePaths("step,x,x_rate,force\n0,1,2,3", "log.csv", Parse(kScenario))->warnings,
              ElementsAre(testing::HasSubstr("inferred from the states: push, turn; --column")));
}

TEST(PathsCsv, CountsStepsFromJitteringTimesOfAnyKind) {
  const std::string with_dt = "{state: [x, x_rate], control: [push, turn], parameters: {dt: 0.1}}";
  const std::function<std::string(double)> kinds[] = {
      [](double t) { return absl::StrFormat("%.4f", 3.3 + t); },
      [](double t) { return absl::StrFormat("%.0f", 1e3 * t + 50); },
      [](double t) { return absl::StrFormat("%.0f", 1e9 * (1.7e9 + t)); },
      [](double t) { return absl::StrFormat("2026-03-01T10:00:%06.3fZ", t + 1); },
      [](double t) { return absl::StrFormat("10:00:%06.3f", t + 1); }};
  std::mt19937 random(2);
  std::uniform_real_distribution<double> jitter(-0.02, 0.02);
  for (const auto& write : kinds) {
    std::string timed = "Time (s),x,x_rate\n";
    std::string expected = kHeader;
    for (int step = 0; step < 500; ++step) {
      if (step > 0 && random() % 6 == 0) continue;
      absl::StrAppend(&timed, write(0.1002 * step + jitter(random)), ",", step, ",0\n");
      absl::StrAppend(&expected, "0,", step, ",", step, ",0,,\n");
    }
    EXPECT_TRUE(Cleaned(timed) == expected) << write(0);
    EXPECT_TRUE(Cleaned(timed, {}, with_dt) == expected) << write(0);
  }
}

TEST(PathsCsv, FollowsAFileByteByByte) {
  for (const std::string& form : SavedForms(std::string("A title\n") + kClean)) {
    const auto whole = ReadCsv(form);
    ASSERT_TRUE(whole.ok());
    // Wide text can be cut into lines only with its mark.
    if (form.find('\0') != form.npos &&
        (form.find_first_of("\xff\xfe") != 0 || form[2] + form[3] == 0))
      continue;
    PathsFollower follower("log.csv", Parse(kScenario), {});
    std::vector<v1::Path> runs;
    for (size_t i = 0; i <= form.size(); ++i) {
      const auto paths = PathsOf(follower.Feed(form.substr(i, 1), i == form.size()));
      ASSERT_TRUE(paths.ok()) << paths.status();
      runs.insert(runs.end(), paths->begin(), paths->end());
    }
    EXPECT_EQ(Write(runs), kClean);
  }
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
