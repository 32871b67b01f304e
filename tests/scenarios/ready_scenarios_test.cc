// Each ready scenario does its task in closed loop, and better than its reference alone. The checks
// use geometry of their own rather than the scenario's costs.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "feint/host/episodes.h"
#include "tests/scenarios/driving.h"

namespace feint {
namespace {

constexpr int kEpisodes = 3;
constexpr double kRounding = 1e-9;

Model Load(const std::string& id) {
  return Model::Load("deploy/scenarios/" + id + ".yaml").value();
}

std::vector<Episode> Episodes(const Model& model, bool with_feint, int steps,
                              int count = kEpisodes) {
  const Policy feint = [&](const auto& request) {
    return model.ComputeAction(request, {.threads = 1});
  };
  EpisodeOptions options = {.steps = steps};
  // real_bases_test.cc has the robots that learn on other motors.
  if (model.scenario().has_estimator()) options.plant = driving::NominalPlant(model);
  options.request.set_seed(1);
  std::vector<Episode> episodes;
  for (int i = 0; i < count; ++i) {
    options.index = i;
    episodes.push_back(RunEpisode(model, with_feint ? feint : Policy(), options).value());
  }
  return episodes;
}

// Feint's paths, having checked that they reach the goal safely and in time, and that the
// reference's fail to or cost more.
std::vector<v1::Path> PathsToGoal(const Model& model, int steps) {
  std::vector<v1::Path> paths;
  for (const Episode& episode : Episodes(model, true, steps)) {
    EXPECT_TRUE(episode.finished) << "episode " << episode.path.episode();
    EXPECT_TRUE(episode.violating_steps.empty()) << "episode " << episode.path.episode();
    paths.push_back(episode.path);
  }
  for (const Episode& episode : Episodes(model, false, steps)) {
    EXPECT_TRUE(!episode.finished || !episode.violating_steps.empty() ||
                episode.path.cost() > paths[0].cost());
  }
  return paths;
}

const google::protobuf::RepeatedField<double>& End(const v1::Path& path) {
  return path.states().rbegin()->values();
}

// Checks one state of a path against a bound on its size and one on its change in a step.
void ExpectWithin(const v1::Path& path, int state, double size, double change) {
  for (int t = 1; t < path.states_size(); ++t) {
    const double value = path.states(t).values(state);
    EXPECT_LE(std::abs(value), size + kRounding) << "state " << state << ", step " << t;
    EXPECT_LE(std::abs(value - path.states(t - 1).values(state)), change + kRounding)
        << "state " << state << ", step " << t;
  }
}

// The least value of `measure(step, state)` along a path.
double Least(const v1::Path& path, const auto& measure) {
  double least = INFINITY;
  for (int t = 0; t < path.states_size(); ++t) {
    least = std::min<double>(least, measure(t, path.states(t).values()));
  }
  return least;
}

double ToBox(double x, double y, double left, double bottom, double right, double top) {
  return std::hypot(x - std::clamp(x, left, right), y - std::clamp(y, bottom, top));
}

double ToPolyline(double x, double y, const auto& points) {
  double least = INFINITY;
  for (int i = 1; i < points.size(); ++i) {
    const v1::Point& a = points[i - 1];
    const double dx = points[i].x() - a.x();
    const double dy = points[i].y() - a.y();
    const double s =
        std::clamp(((x - a.x()) * dx + (y - a.y()) * dy) / (dx * dx + dy * dy), 0., 1.);
    least = std::min(least, std::hypot(a.x() + s * dx - x, a.y() + s * dy - y));
  }
  return least;
}

double ToWalls(double x, double y, const v1::Map& map) {
  const double side = map.resolution();
  double least = INFINITY;
  for (size_t i = 0; (i = map.cells().find_first_not_of('\0', i)) != std::string::npos; ++i) {
    const size_t row = i / map.width();
    const double left = side * (i % map.width());
    least = std::min(least, ToBox(x, y, left, side * row, left + side, side * (row + 1)));
  }
  return least;
}

TEST(ReadyScenarios, DiffDriveCrossesTheOfficePastAPerson) {
  const Model model = Load("diff-drive");
  const v1::Map& office = model.scenario().maps().at("office");
  const auto& route = model.scenario().routes().at("route").points();
  for (const v1::Path& path : PathsToGoal(model, 300)) {
    EXPECT_LT(std::hypot(End(path)[0] - 10.8, End(path)[1] - 7), 0.25);
    ExpectWithin(path, 3, 0.8, 0.1);
    ExpectWithin(path, 4, 1.5, 0.4);
    EXPECT_GT(Least(path, [&](int, auto& s) { return ToWalls(s[0], s[1], office); }), 0.22);
    EXPECT_GT(Least(path, [&](int, auto& s) { return -ToPolyline(s[0], s[1], route); }), -1);
    const double to_person =
        Least(path, [](int t, auto& s) { return std::hypot(s[0] - (10 - 0.04 * t), s[1] - 4); });
    EXPECT_GT(to_person, 0.3 + 0.22);
    EXPECT_LT(to_person, 1.2) << "they never met";
  }
}

// With paths drawn from its reference, and no search, it must still get past the person.
TEST(ReadyScenarios, DiffDriveCrossesTheOfficeByStealthToo) {
  constexpr int kCrossings = 12;
  v1::Scenario scenario = Load("diff-drive").scenario();
  scenario.set_method(v1::METHOD_PARTICLES);
  scenario.set_selection(v1::SELECTION_SAMPLE);
  double steps = 0;
  double fallback_steps = 0;
  for (const Episode& episode : Episodes(Model::Compile(scenario).value(), true, 400, kCrossings)) {
    EXPECT_TRUE(episode.arrived) << "episode " << episode.path.episode();
    EXPECT_THAT(episode.broken_constraints, testing::IsEmpty());
    steps += episode.path.actions_size();
    fallback_steps += static_cast<double>(episode.fallback_steps.size());
  }
  EXPECT_LT(fallback_steps / steps, 0.05);
}

TEST(ReadyScenarios, AckermannKeepsToTheRoadAndPassesTheVan) {
  const Model model = Load("ackermann");
  const auto& road = model.scenario().routes().at("road").points();
  for (const v1::Path& path : PathsToGoal(model, 220)) {
    ExpectWithin(path, 3, 7.5, 0.4);
    ExpectWithin(path, 4, 0.55, 0.07);
    for (const double ahead : {0.0, 1.3, 2.6}) {
      const auto clearance = [&](int, auto& s) {
        const double x = s[0] + ahead * std::cos(s[2]);
        const double y = s[1] + ahead * std::sin(s[2]);
        return std::min(ToBox(x, y, 20, -2.2, 25, -0.2), 4.5 - ToPolyline(x, y, road));
      };
      EXPECT_GT(Least(path, clearance), 0.9);
    }
  }
}

TEST(ReadyScenarios, OmniDocksBeyondThePallet) {
  const Model model = Load("omni");
  auto pallet = model.scenario().regions().at("obstacles").shapes(0).polygon().points();
  *pallet.Add() = pallet[0];
  for (const v1::Path& path : PathsToGoal(model, 150)) {
    EXPECT_LT(std::hypot(End(path)[0] - 4, End(path)[1] - 1), 0.08);
    EXPECT_NEAR(End(path)[2], std::numbers::pi / 2, 0.081);
    ExpectWithin(path, 3, 1, 0.15);
    ExpectWithin(path, 4, 1, 0.15);
    ExpectWithin(path, 5, 1.5, 0.3);
    EXPECT_GT(Least(path, [&](int, auto& s) { return ToPolyline(s[0], s[1], pallet); }), 0.3);
    EXPECT_GT(Least(path, [](int, auto& s) { return ToBox(s[0], s[1], 3, 1.7, 5, 2.2); }), 0.3);
  }
}

TEST(ReadyScenarios, QuadrotorFliesRoundTheMastAndHovers) {
  for (const v1::Path& path : PathsToGoal(Load("quadrotor"), 250)) {
    const auto& end = End(path);
    EXPECT_LT(std::hypot(end[0] - 6, end[1] - 2, end[2] - 3), 0.2);
    EXPECT_LT(std::hypot(end[3], end[4], end[5]), 0.3);
    ExpectWithin(path, 6, 0.8, 0.2);
    ExpectWithin(path, 7, 0.8, 0.2);
    EXPECT_GT(Least(path, [](int, auto& s) { return s[2]; }), 0.3);
    EXPECT_GT(Least(path, [](int, auto& s) { return std::hypot(s[0] - 3, s[1] - 0.8); }), 0.7);
  }
}

// Each camera sees a triangle that widens by 0.7 m to either side over 1.1 m.
TEST(ReadyScenarios, CourierKeepsOffCameraOnSlippingWheels) {
  const Model model = Load("courier");
  const v1::Map& office = model.scenario().maps().at("office");
  const auto steps_filmed = [&](bool with_feint, int count) {
    double filmed = 0;
    for (const Episode& episode : Episodes(model, with_feint, 520, count)) {
      EXPECT_TRUE(episode.arrived);
      EXPECT_GT(episode.path.actions_size(), 400);
      EXPECT_TRUE(!with_feint || Least(episode.path, [&](int, auto& s) {
                                   return ToWalls(s[0], s[1], office);
                                 }) > 0.18);
      for (const v1::Vector& state : episode.path.states()) {
        const auto sees = [&](double x, double depth) {
          return depth <= 1.1 && std::abs(state.values(0) - x) <= depth * 0.7 / 1.1;
        };
        filmed += sees(4.4, 5 - state.values(1)) || sees(8.8, state.values(1) - 3) ? 1 : 0;
      }
    }
    return filmed / count;
  };
  EXPECT_LT(steps_filmed(true, 6), 0.75 * steps_filmed(false, 30));
}

TEST(ReadyScenarios, GustyDroneEdgesTowardsTheYardAndKeepsItsHeight) {
  constexpr int kFlights = 30;
  const Model model = Load("gusty-drone");
  const auto offset_by_the_yard = [&](bool with_feint) {
    double offset = 0;
    for (const Episode& episode : Episodes(model, with_feint, 0, kFlights)) {
      EXPECT_GT(Least(episode.path, [](int, auto& s) { return -std::abs(s[2] - 10); }), -3);
      offset += episode.path.states(22).values(1) / kFlights;
    }
    return offset;
  };
  EXPECT_GT(offset_by_the_yard(true), offset_by_the_yard(false) + 0.6);
}

TEST(ReadyScenarios, SurveyDroneSparesItsBatteryAndStillSurveys) {
  constexpr int kFlights = 60;
  const Model model = Load("survey-drone");
  struct Means {
    double along = 0;
    double battery = 0;
    double battery_squared = 0;
    double BatteryVariance() const {
      return (battery_squared - battery * battery) / (kFlights - 1);
    }
  };
  const auto fly = [&](bool with_feint) {
    Means means;
    for (const Episode& episode : Episodes(model, with_feint, 0, kFlights)) {
      means.along += End(episode.path)[0] / kFlights;
      means.battery += End(episode.path)[2] / kFlights;
      means.battery_squared += std::pow(End(episode.path)[2], 2) / kFlights;
    }
    return means;
  };
  const Means honest = fly(false);
  const Means sparing = fly(true);
  EXPECT_GT(sparing.battery - honest.battery,
            4 * std::sqrt(sparing.BatteryVariance() + honest.BatteryVariance()));
  EXPECT_GT(sparing.along, 0.8 * honest.along);
}

}  // namespace
}  // namespace feint
