// Drives the ready diff-drive through worlds that it was not made for: on an ideal base, and on
// real ones that are drawn at random and of which it is told nothing.
//
//   worlds_bench FOLDER [STRIDE]     the BARN worlds in FOLDER/worlds.jsonl, known and unknown
//   worlds_bench MAP.yaml [COUNT]    planned routes between random points of a ROS map
//   worlds_bench crowd [COUNT]       crossings of a crowd
#include <algorithm>
#include <atomic>
#include <cmath>
#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>
#include <numbers>
#include <queue>
#include <random>
#include <thread>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "feint/scenario_file.h"
#include "tests/scenarios/crowd.h"
#include "tests/scenarios/real_base.h"

namespace feint::driving {
namespace {

constexpr char kScenario[] = "deploy/scenarios/diff-drive.yaml";

struct Outcome {
  bool arrived = false;
  bool collided = false;
  double figure = 0;  // for the median
  bool off_model = false;
};

RealBase BaseFor(bool real, uint64_t seed) {
  return {RealBase::kDiffDrive, real ? RandomMotors(seed) : Motors(), real, seed};
}

// Runs trials on all cores, and prints one line.
void Report(const std::string& label, const char* figure, size_t count,
            const std::function<Outcome(size_t)>& trial) {
  std::vector<Outcome> outcomes(count);
  std::atomic<size_t> next = 0;
  std::vector<std::jthread> workers;
  while (std::ssize(workers) < AvailableThreads()) {
    workers.emplace_back([&] {
      for (size_t i = next++; i < count; i = next++) outcomes[i] = trial(i);
    });
  }
  workers.clear();
  std::vector<double> figures;
  std::vector<size_t> failed;
  for (size_t i = 0; i < count; ++i) {
    outcomes[i].arrived && !outcomes[i].collided ? figures.push_back(outcomes[i].figure)
                                                 : failed.push_back(i);
  }
  std::ranges::sort(figures);
  std::cout << absl::StrFormat(
                   "%s: %d of %d arrive, %d collide, %d off the model; median %.3g %s%s%s\n", label,
                   figures.size(), count, std::ranges::count(outcomes, true, &Outcome::collided),
                   std::ranges::count(outcomes, true, &Outcome::off_model),
                   figures.empty() ? NAN : figures[figures.size() / 2], figure,
                   failed.empty() ? "" : "; failed: ", absl::StrJoin(failed, " "))
            << std::flush;
}

class BarnWorld {
 public:
  explicit BarnWorld(const nlohmann::json& world)
      : cylinders_(world["cylinders"]), route_(world["route"]) {}

  Outcome Try(const Model& model, bool known, bool real, uint64_t seed) const {
    v1::ComputeActionRequest request;
    request.set_seed(seed);
    for (const double value : {kStart[0], kStart[1], 1.57, 0.0, 0.0}) request.add_state(value);
    SetRoute(known ? route_ : std::vector{kStart, kGoal}, request);
    request.mutable_parameters()->insert({{"radius", 0},
                                          {"max_speed", real ? 1.0 : 2.0},
                                          {"max_accel", 2},
                                          {"max_turn_rate", 2},
                                          {"max_turn_accel", 4}});
    (*request.mutable_regions())["body"] = RegionOf({kBody});
    (*request.mutable_regions())["people"] = {};
    v1::Map& map = (*request.mutable_maps())["office"] = MapOf({}, kArea, kCell);

    const auto arrived = [](const State& state) {
      return std::hypot(state[0] - kGoal[0], state[1] - kGoal[1]) < 1;
    };
    std::vector<bool> seen(cylinders_.size());
    const auto sense = [&](const State& state, v1::ComputeActionRequest& next) {
      for (size_t i = 0; i < seen.size(); ++i) {
        if (seen[i] || !(known || InSight(i, {state[0], state[1]}))) continue;
        seen[i] = true;
        Draw(cylinders_[i], map);
      }
      (*next.mutable_maps())["office"] = map;
      return !arrived(state);
    };
    RealBase base = BaseFor(real, seed);
    const Drive drive = Run(model, request, base.Driving({.steps = 1000, .sense = sense}));
    const auto touches = [&](const State& state) {
      return std::ranges::any_of(
          cylinders_, [&](Xy at) { return Distance(InRobotFrame(at, state), kBody) <= kRadius; });
    };
    return {arrived(drive.states.back()), std::ranges::any_of(base.trace(), touches),
            0.1 * (drive.states.size() - 1), drive.was_off_model()};
  }

 private:
  static constexpr Xy kStart = {-2.25, 3};
  static constexpr Xy kGoal = {-2.25, 13};
  static constexpr Box kBody = {-0.254, -0.215, 0.254, 0.215};
  static constexpr Box kArea = {-5, -0.5, 0.5, 14};
  static constexpr double kRadius = 0.075;
  static constexpr double kCell = 0.025;

  // Within 4 m, with no other cylinder across the line to its centre.
  bool InSight(size_t index, Xy eye) const {
    const Xy ray = {cylinders_[index][0] - eye[0], cylinders_[index][1] - eye[1]};
    const double length = std::hypot(ray[0], ray[1]);
    return length <= 4 && std::ranges::none_of(cylinders_, [&](Xy other) {
             const double along =
                 ((other[0] - eye[0]) * ray[0] + (other[1] - eye[1]) * ray[1]) / length;
             const double aside =
                 ((other[0] - eye[0]) * ray[1] - (other[1] - eye[1]) * ray[0]) / length;
             return along > 0 && along < length - kRadius && std::abs(aside) < kRadius;
           });
  }

  // Occupies the cells whose centres are in a cylinder.
  static void Draw(Xy center, v1::Map& map) {
    const int column = std::lround((center[0] - kArea[0]) / kCell);
    const int row = std::lround((center[1] - kArea[1]) / kCell);
    for (int i = column - 4; i < column + 4; ++i) {
      for (int j = row - 4; j < row + 4; ++j) {
        if (std::hypot(kArea[0] + (i + 0.5) * kCell - center[0],
                       kArea[1] + (j + 0.5) * kCell - center[1]) <= kRadius) {
          map.mutable_cells()->at(j * map.width() + i) = 100;
        }
      }
    }
  }

  std::vector<Xy> cylinders_;
  std::vector<Xy> route_;
};

void Barn(const std::filesystem::path& folder, size_t stride) {
  std::vector<BarnWorld> worlds;
  std::ifstream file(folder / "worlds.jsonl");
  for (std::string line; std::getline(file, line);)
    worlds.emplace_back(nlohmann::json::parse(line));
  if (worlds.empty())
    throw std::runtime_error("no worlds in " + (folder / "worlds.jsonl").string());
  const Model model = Model::Load(kScenario).value();
  for (const auto& [label, known, real] : {std::tuple("ideal base, map known", true, false),
                                           {"ideal base, map unknown", false, false},
                                           {"real bases at 1 m/s, map unknown", false, true}}) {
    Report(label, "s", worlds.size() / stride, [&, known = known, real = real](size_t i) {
      return worlds[i * stride].Try(model, known, real, i);
    });
  }
}

// Plans as a global planner does: by Dijkstra's method over the cells, away from the walls.
class Planner {
 public:
  explicit Planner(const v1::Map& map) : map_(map), width_(map.width()), gaps_(map.cells().size()) {
    for (size_t cell = 0; cell < gaps_.size(); ++cell) gaps_[cell] = Gap(Center(cell), 0.6);
  }

  // To the nearest cell that is not free or to the map's edge, if that is less than `most`.
  double Gap(Xy point, double most) const {
    const double side = map_.resolution();
    const Xy at = {(point[0] - map_.origin(0)) / side, (point[1] - map_.origin(1)) / side};
    const int reach = std::ceil(most / side);
    for (int j = at[1] - reach; j <= at[1] + reach; ++j) {
      for (int i = at[0] - reach; i <= at[0] + reach; ++i) {
        if (i < 0 || j < 0 || i >= width_ || j >= static_cast<int>(map_.height()) ||
            map_.cells()[j * width_ + i] != 0) {
          most = std::min(most, side * Distance(at, {1.0 * i, 1.0 * j, i + 1.0, j + 1.0}));
        }
      }
    }
    return most;
  }

  // A route of a point per cell between two random points, at least 5 m long.
  std::vector<Xy> RandomRoute(std::mt19937& random) const {
    while (true) {
      const size_t from = random() % gaps_.size();
      const size_t to = random() % gaps_.size();
      if (std::min(gaps_[from], gaps_[to]) < 0.4) continue;
      if (std::vector<Xy> route = Plan(from, to); Length(route) >= 5) return route;
    }
  }

  static double Length(const std::vector<Xy>& route) {
    double length = 0;
    for (size_t i = 1; i < route.size(); ++i)
      length += std::hypot(route[i][0] - route[i - 1][0], route[i][1] - route[i - 1][1]);
    return length;
  }

 private:
  Xy Center(size_t cell) const {
    const size_t row = cell / width_;
    return {map_.origin(0) + (cell % width_ + 0.5) * map_.resolution(),
            map_.origin(1) + (row + 0.5) * map_.resolution()};
  }

  std::vector<Xy> Plan(size_t from, size_t to) const {
    std::vector<double> costs(gaps_.size(), INFINITY);
    std::vector<size_t> next(gaps_.size());
    std::priority_queue<std::pair<double, size_t>> open;
    open.emplace(costs[to] = 0, to);
    while (!open.empty() && open.top().second != from) {
      const size_t cell = open.top().second;
      open.pop();
      for (int k = 0; k < 9; ++k) {
        const size_t other = cell + (k / 3 - 1) * width_ + k % 3 - 1;
        const double cost =
            costs[cell] + (k % 2 == 0 ? std::numbers::sqrt2 : 1) * (1 + 5 * (0.6 - gaps_[other]));
        if (gaps_[other] < 0.28 || cost >= costs[other]) continue;
        costs[other] = cost;
        next[other] = cell;
        open.emplace(-cost, other);
      }
    }
    if (open.empty()) return {};
    std::vector<Xy> route = {Center(from)};
    while (from != to) route.push_back(Center(from = next[from]));
    return route;
  }

  const v1::Map& map_;
  const int width_;
  std::vector<double> gaps_;
};

void Routes(const std::filesystem::path& map_file, size_t count) {
  const std::filesystem::path holder =
      std::filesystem::temp_directory_path() / absl::StrFormat("feint-map-%d.yaml", getpid());
  std::ofstream(holder) << "maps: {office: {ros_map: "
                        << nlohmann::json(absolute(map_file).string()) << "}}";
  const absl::StatusOr<v1::Scenario> read = ReadScenario(holder);
  std::filesystem::remove(holder);
  v1::Scenario scenario = ReadScenario(kScenario).value();
  *scenario.mutable_maps() = read.value().maps();
  (*scenario.mutable_regions())["people"] = {};
  const Model model = Model::Compile(scenario).value();
  const Planner planner(scenario.maps().at("office"));

  const auto trial = [&](size_t index, bool real) {
    std::mt19937 random(index);
    const std::vector<Xy> route = planner.RandomRoute(random);
    v1::ComputeActionRequest request;
    request.set_seed(index);
    for (const double value : {route[0][0], route[0][1],
                               std::uniform_real_distribution(-3.14, 3.14)(random), 0.0, 0.0}) {
      request.add_state(value);
    }
    SetRoute(route, request);
    const double least_steps = Planner::Length(route) / scenario.parameters().at("max_speed") / 0.1;
    RealBase base = BaseFor(real, index);
    const Drive drive =
        Run(model, request, base.Driving({.steps = static_cast<int>(3 * least_steps) + 100}));
    const double radius = scenario.parameters().at("radius");
    const auto touches = [&](const State& state) {
      return planner.Gap({state[0], state[1]}, radius) < radius;
    };
    return Outcome{drive.arrived(), std::ranges::any_of(base.trace(), touches),
                   (drive.states.size() - 1) / least_steps, drive.was_off_model()};
  };
  for (const bool real : {false, true}) {
    Report(real ? "real bases" : "ideal base", "times the length at top speed", count,
           [&](size_t index) { return trial(index, real); });
  }
}

void Crowds(size_t count) {
  constexpr int kFirstSeed = 1000;  // past those that the tests use
  const Model model = Model::Load(kScenario).value();
  Report("real bases in a crowd", "s", count, [&](size_t index) {
    const int seed = kFirstSeed + static_cast<int>(index);
    const auto [drive, ran_into_someone] = CrossACrowd(model, RandomMotors(seed), seed);
    return Outcome{drive.arrived(), ran_into_someone, 0.1 * (drive.states.size() - 1),
                   drive.was_off_model()};
  });
}

}  // namespace
}  // namespace feint::driving

int main(int argc, char** argv) try {
  if (argc < 2)
    throw std::runtime_error(
        "usage: worlds_bench FOLDER [STRIDE] | MAP.yaml [COUNT] | crowd [COUNT]");
  const size_t number = argc > 2 ? std::stoul(argv[2]) : 0;
  if (std::string_view(argv[1]) == "crowd") {
    feint::driving::Crowds(number > 0 ? number : 100);
  } else if (std::filesystem::is_directory(argv[1])) {
    feint::driving::Barn(argv[1], std::max<size_t>(number, 1));
  } else {
    feint::driving::Routes(argv[1], number > 0 ? number : 50);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
