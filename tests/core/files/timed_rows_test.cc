// Logs with times: mixed rates, computed columns, and what recorders do to their stamps.
#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <sstream>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "feint/host/paths_csv.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr char kRobot[] = "{state: [x, heading], control: [push], parameters: {dt: 0.1}}";
constexpr double kEpoch = 1.77e9;

absl::StatusOr<PathsLog> ReadTimed(const std::string& text, const PathsOptions& options = {}) {
  return ParsePaths(text, "log.csv", Parse(kRobot), options);
}

// By step: its x and its push, with -1 for a blank.
using Steps = std::map<int, std::pair<double, double>>;

void AddSteps(const PathsLog& log, Steps& steps) {
  const auto first = [](const auto& rows, int i) {
    return i < rows.size() && !rows[i].values().empty() && !std::isnan(rows[i].values(0))
               ? rows[i].values(0)
               : -1;
  };
  for (const auto& [path, error, notes] : log.episodes) {
    EXPECT_TRUE(error.ok()) << error;
    for (int i = 0; i < path.states_size(); ++i) {
      const std::pair cells(first(path.states(), i), first(path.actions(), i));
      if (cells != std::pair(-1.0, -1.0)) steps[static_cast<int>(path.step()) + i] = cells;
    }
  }
}

Steps StepsOf(const std::string& text, const PathsOptions& options = {}) {
  const absl::StatusOr<PathsLog> log = ReadTimed(text, options);
  EXPECT_TRUE(log.ok()) << log.status();
  Steps steps;
  if (log.ok()) AddSteps(*log, steps);
  return steps;
}

// The same, as a watch gets them.
Steps FollowedSteps(const std::string& text, const PathsOptions& options = {}) {
  constexpr size_t kPiece = 37;
  PathsFollower follower("log.csv", Parse(kRobot), options);
  Steps steps;
  for (size_t at = 0; at < text.size(); at += kPiece) {
    const absl::StatusOr<PathsLog> log =
        follower.Feed(text.substr(at, kPiece), at + kPiece >= text.size());
    EXPECT_TRUE(log.ok()) << log.status();
    if (!log.ok()) break;
    AddSteps(*log, steps);
  }
  return steps;
}

std::string TextOf(const std::string& header, std::vector<std::pair<double, std::string>> rows) {
  std::ranges::stable_sort(rows, {}, &std::pair<double, std::string>::first);
  std::string text = header + "\n";
  for (const auto& [time, cells] : rows)
    absl::StrAppendFormat(&text, "%.6f,%s\n", kEpoch + time, cells);
  return text;
}

TEST(TimedRows, ACommandOpensAStepAndTakesTheLastStateBeforeIt) {
  std::mt19937 random(1);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int trial = 0; trial < 200; ++trial) {
    const double state_gap = std::exp(between(std::log(0.004), std::log(0.9)));
    const double phase = between(-0.5, 0);
    const double jitter = between(0, 0.015);
    SCOPED_TRACE(absl::StrCat(trial, ": states every ", state_gap));
    std::vector<std::pair<double, std::string>> rows;
    const int state_count = static_cast<int>(7 / state_gap) + 2;
    rows.reserve(state_count);
    for (int i = 0; i < state_count; ++i)
      rows.emplace_back(phase + i * state_gap, absl::StrCat(i, ",0,"));
    std::map<int, double> command_times;
    for (int step = 0; step < 60; ++step) {
      if (step > 12 && random() % 12 == 0) continue;
      command_times[step] = 0.1 * step + between(-jitter, jitter);
      rows.emplace_back(command_times[step], absl::StrCat(",,", step));
    }
    const std::string text = TextOf("time,x,heading,push", rows);
    const Steps steps = StepsOf(text);
    EXPECT_EQ(FollowedSteps(text), steps);
    for (const auto& [step, time] : command_times) {
      ASSERT_TRUE(steps.contains(step)) << step;
      const auto [x, push] = steps.at(step);
      const double latest = std::floor((time - phase) / state_gap);
      ASSERT_EQ(push, step);
      if (time - (phase + latest * state_gap) < 0.06) {
        ASSERT_EQ(x, latest) << step;
      } else {
        ASSERT_TRUE(x == latest || x == -1) << step;
      }
    }
    EXPECT_LE(steps.rbegin()->first, command_times.rbegin()->first + 1);
  }
}

TEST(TimedRows, APlotJugglerExportGivesTheCleanLog) {
  const PathsOptions options = {
      {{"x", "/odom/pose/pose/position/x"},
       {"heading", "2*atan2(`/odom/pose/pose/orientation/z`, `/odom/pose/pose/orientation/w`)"},
       {"push", "/cmd_vel/linear/x"}}};
  const std::string header =
      "__time,/cmd_vel/linear/x,/odom/pose/pose/orientation/w,/odom/pose/pose/orientation/z,"
      "/odom/pose/pose/position/x,/odom/pose/pose/position/y";
  std::vector<std::pair<double, std::string>> rows;
  for (int i = -20; i < 200; ++i) {
    rows.emplace_back(0.02 * i, absl::StrFormat(",%.17g,%.17g,%d,0", std::cos(0.005 * i),
                                                std::sin(0.005 * i), i));
    if (i >= 0 && i < 150 && i % 5 == 0)
      rows.emplace_back(0.02 * i + 0.003, absl::StrCat(i / 5, ",,,,"));
  }
  const absl::StatusOr<PathsLog> log = ReadTimed(TextOf(header, rows), options);
  ASSERT_TRUE(log.ok()) << log.status();
  EXPECT_THAT(log->warnings, testing::IsEmpty());
  const v1::Path& path = log->episodes[0].path;
  ASSERT_EQ(path.states_size(), 31);
  ASSERT_EQ(path.actions_size(), 30);
  for (int step = 0; step <= 30; ++step)
    EXPECT_THAT(path.states(step).values(),
                ElementsAre(5 * step, testing::DoubleNear(0.05 * step, 1e-12)));

  EXPECT_THAT(ReadTimed(TextOf(header, rows)),
              IsRefused("can name one of '/cmd_vel/linear/x', '/odom/pose/pose/position/x', "
                        "'/odom/pose/pose/orientation/w'"));
}

TEST(TimedRows, AHeldCommandCountsOnceAndStatesAloneComeAtAnyRate) {
  std::vector<std::pair<double, std::string>> held;
  std::vector<std::pair<double, std::string>> alone;
  Steps of_held = {{0, {0, 0}}};
  Steps of_alone;
  const auto command = [](int step) { return step >= 20 && step < 24 ? 20 : step; };
  for (int i = 0; i < 200; ++i) {
    held.emplace_back(0.02 * i, absl::StrCat(i, ",0,", command(i / 5)));
    alone.emplace_back(0.02 * i, absl::StrCat(i));
    if (i % 5 == 0) of_alone[i / 5] = {i, -1};
  }
  for (const auto& read : {StepsOf, FollowedSteps}) {
    const Steps steps = read(TextOf("time,x,heading,push", held), {});
    for (int step = 1; step < 40; ++step) {
      // The row that first shows a new command may have been logged after it took effect.
      EXPECT_EQ(steps.at(step).second, command(step));
      EXPECT_EQ(steps.at(step).first, command(step) == step ? 5 * step - 1 : 5 * step) << step;
    }
    const Steps resampled = read(TextOf("time,x", alone), {});
    for (int step = 0; step < 40; ++step) EXPECT_EQ(resampled.at(step), of_alone[step]);
  }
}

TEST(TimedRows, ASlowTrackIsInterpolatedToTheNearestSteps) {
  std::vector<std::pair<double, std::string>> slow;
  slow.reserve(29);
  for (int i = 0; i < 29; ++i) slow.emplace_back(i / 0.7, absl::StrFormat("%.9f", 100 + i / 0.07));
  for (const auto& read : {StepsOf, FollowedSteps}) {
    const Steps steps = read(TextOf("time,x", slow), {});
    EXPECT_EQ(steps.size(), 29);
    for (const auto& [step, cells] : steps) EXPECT_NEAR(cells.first, 100 + step, 1e-3);
  }
}

TEST(TimedRows, TheStepsOfAFastTrackStartWhereItsCommandsChange) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  for (int late = 0; late < 5; ++late) {
    std::vector<std::pair<double, std::string>> rows;
    std::vector<double> at_steps;
    double x = 100;
    double speed = 0;
    for (int i = 0; i < 400; ++i, x += speed) {
      if (i % 5 == 0) speed = 0.1 * normal(random);
      if (i % 5 == 0 && i >= late) at_steps.push_back(x);
      if (i >= late)
        rows.emplace_back(0.02 * i, absl::StrFormat("%.6f", x + 0.002 * normal(random)));
    }
    for (const auto& read : {StepsOf, FollowedSteps}) {
      for (const auto& [step, cells] : read(TextOf("time,x", rows), {}))
        ASSERT_NEAR(cells.first, at_steps[step], 0.01) << late;
    }
  }
}

TEST(TimedRows, ACoarseClockKeepsTheOrderOfCommandsAndStates) {
  std::string text = "time,x,heading,push\n";
  for (int i = 0; i < 500; ++i) {
    absl::StrAppend(&text, 1'770'000'000 + i / 50, ",", i, ",0,\n");
    if (i % 5 == 2) absl::StrAppend(&text, 1'770'000'000 + i / 50, ",,,", i / 5, "\n");
  }
  const Steps steps = StepsOf(text);
  for (int step = 0; step < 100; ++step)
    ASSERT_EQ(steps.at(step), std::pair(5.0 * step + 2, 1.0 * step));
}

TEST(TimedRows, WrongStampsCostAtMostTheirRows) {
  constexpr int kRows = 300;
  const auto number = [](double time) { return absl::StrFormat("%.3f", time); };
  struct Fault {
    const char* name;
    std::function<std::string(int row, double time)> stamp;
    int lost;
    bool whole_file_only = false;
  };
  const Fault faults[] = {
      {"blank", [&](int row, double time) { return row % 100 == 50 ? "" : number(time); }, 3},
      {"garbled", [&](int row, double time) { return row == 50 ? "17x" : number(time); }, 1},
      {"zero", [&](int row, double time) { return number(row == 50 || row == 200 ? 0 : time); }, 2},
      {"zeros", [&](int row, double time) { return number(row >= 50 && row < 53 ? 0 : time); }, 3},
      {"far ahead", [&](int row, double time) { return number(row == 50 ? 4e9 : time); }, 1},
      {"ahead", [&](int row, double time) { return number(row == 50 ? time + 5 : time); }, 1},
      {"behind", [&](int row, double time) { return number(row == 150 ? time - 5 : time); }, 1},
      {"repeated", [&](int row, double time) { return number(row == 50 ? time - 0.1 : time); }, 1},
      {"set back", [&](int row, double time) { return number(row >= 150 ? time - 2 : time); }, 0},
      {"coarse", [&](int, double time) { return number(std::floor(time + 0.01)); }, 0, true},
      {"bursts", [&](int row, double time) { return number(time + (3 - row % 4) * 0.099); }, 0,
       true},
      {"midnight",
       [](int row, double) {
         const int tenths = (864'000 - 100 + row) % 864'000;
         return absl::StrFormat("%02d:%02d:%04.1f", tenths / 36'000, tenths / 600 % 60,
                                tenths % 600 / 10.0);
       },
       0},
      {"slashes",
       [](int row, double) { return absl::StrFormat("2026/03/04 10:00:%06.3f", row / 10.0); }, 0},
      {"zone",
       [](int row, double) { return absl::StrFormat("2026.03.04 10:00:%06.3f +0100", row / 10.0); },
       0}};
  for (const auto& [name, stamp, lost, whole_file_only] : faults) {
    SCOPED_TRACE(name);
    std::string text = "time,x,heading,push\n";
    for (int row = 0; row < kRows; ++row)
      absl::StrAppend(&text, stamp(row, kEpoch + 0.1 * row), ",", row, ",0,", row, "\n");
    for (const auto& read : {StepsOf, FollowedSteps}) {
      const Steps steps = read(text, {});
      EXPECT_GE(steps.size(), kRows - lost);
      for (const auto& [step, cells] : steps) ASSERT_EQ(cells.first, step);
      if (whole_file_only) break;
    }
    if (const int missing = kRows - static_cast<int>(StepsOf(text).size()); missing > 0) {
      EXPECT_THAT(ReadTimed(text)->episodes[0].notes,
                  Contains(HasSubstr(absl::StrCat("for their times: ", missing, ","))));
    }
  }
}

TEST(TimedRows, GapsAreKeptAndAVeryLongPauseEndsAnEpisode) {
  std::string text = "time,x,heading,push\n";
  for (int row = 0; row < 40; ++row) {
    const int seconds_paused = row / 15;
    absl::StrAppend(&text, 0.0025 * row + seconds_paused, ",", row, ",0,1\n");
  }
  for (const auto& read : {StepsOf, FollowedSteps}) {
    const Steps steps = read(text, {.period = 0.0025});
    EXPECT_EQ(steps.size(), 40);
    EXPECT_EQ(steps.rbegin()->first, 839);
  }
  for (int row = 0; row < 40; ++row)
    absl::StrAppendFormat(&text, "%.4f,%d,0,1\n", 86'400 + 0.0025 * row, row);
  const absl::StatusOr<PathsLog> log = ReadTimed(text, {.period = 0.0025});
  ASSERT_EQ(log->episodes.size(), 2);
  EXPECT_EQ(log->episodes[1].path.episode(), "0 (part 2)");
}

TEST(TimedRows, WhatIsAmbiguousIsNamed) {
  const auto rows = [](const std::string& header, double gap, int robots = 1) {
    std::string text = header + "\n";
    const bool commands = absl::StrContains(header, "push");
    for (int row = 0; row < 40 * robots; ++row) {
      const int step = row / robots;
      absl::StrAppend(&text, step * gap, ",", row, commands ? absl::StrCat(",", row) : "", "\n");
    }
    return text;
  };
  EXPECT_THAT(ReadTimed(rows("t,x", 1)), IsRefused("if it counts steps say --column step='t'"));
  EXPECT_EQ(StepsOf(rows("t,x", 1), {.period = 0.1}).rbegin()->first, 390);
  EXPECT_THAT(ReadTimed(rows("time,x", 4)), IsRefused("in a unit that is not clear"));
  EXPECT_EQ(StepsOf(rows("time_s,x", 4)).rbegin()->first, 1560);
  EXPECT_THAT(ReadTimed(rows("time,x,push", 0.02)), IsRefused("--set dt=SECONDS"));
  EXPECT_THAT(ReadTimed(rows("time,x,push", 0.5)), IsRefused("say --period 0.1"));
  EXPECT_EQ(StepsOf(rows("time,x,push", 0.5), {.period = 0.1}).rbegin()->first, 195);
  for (const char* header : {"time,x", "time,x,push"})
    EXPECT_THAT(ReadTimed(rows(header, 0.1, 2)), IsRefused("several robots"));
}

TEST(ComputedColumns, AnExactNameWinsAndErrorsNameTheCause) {
  const std::string text = "k,a,b,a-b,Odd Name\n10,5,2,7,4\n11,5,,7,4\n";
  const auto x = [&](const std::string& column) {
    return ReadTimed(text, {{{"step", "k - 10"}, {"x", column}, {"heading", "a"}}});
  };
  EXPECT_EQ(x("a-b")->episodes[0].path.states(0).values(0), 7);
  const v1::Path path = x("A - b + sqrt(`odd name`) * cos(pi)")->episodes[0].path;
  EXPECT_EQ(path.step(), 0);
  EXPECT_EQ(path.states(0).values(0), 1);
  EXPECT_TRUE(std::isnan(path.states(1).values(0)));
  EXPECT_THAT(x("2 * `c d`"), IsRefused("the column 'c d' is missing"));
  EXPECT_THAT(x("/odom/x"), IsRefused("the column '/odom/x' is missing"));
  EXPECT_THAT(x("2 * `a"), IsRefused("the expression for x: a backtick is never closed"));
  EXPECT_THAT(x("sine(a)"), IsRefused("the expression for x: "));
  EXPECT_THAT(x("[a, b] * 2"), IsRefused("expected one number"));
  EXPECT_THAT(x("log(b - a)"), IsRefused("log.csv:2: x: its expression gives"));
}

}  // namespace
}  // namespace feint
