#include "tests/scenarios/crowd.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace feint::driving {
namespace {

constexpr double kRadius = 0.22;

class Crowd {
 public:
  static constexpr double kPersonRadius = 0.25;

  explicit Crowd(int seed) : random_(seed) {
    for (int i = 0; i < 8; ++i)
      people_.push_back(
          {{Between(2, 8), Between(-3, 3)}, Between(0.5, 1.2), Between(0, 2 * std::numbers::pi)});
  }

  void Walk(double seconds) {
    for (auto& [at, speed, heading] : people_) {
      if (Between(0, 3) < seconds) heading += Between(-1.5, 1.5);
      if (std::abs(at[0] - 5) > 3.5 || std::abs(at[1]) > 3.5)
        heading = std::atan2(-at[1], 5 - at[0]) + Between(-1, 1);
      at = {at[0] + speed * std::cos(heading) * seconds,
            at[1] + speed * std::sin(heading) * seconds};
    }
  }

  v1::Region Seen() const {
    v1::Region region;
    for (const auto& [at, speed, heading] : people_) {
      v1::Shape& shape = *region.add_shapes();
      shape.mutable_circle()->mutable_center()->set_x(at[0]);
      shape.mutable_circle()->mutable_center()->set_y(at[1]);
      shape.mutable_circle()->set_radius(kPersonRadius);
      shape.mutable_velocity()->set_x(0.1 * speed * std::cos(heading));
      shape.mutable_velocity()->set_y(0.1 * speed * std::sin(heading));
    }
    return region;
  }

  // Whether the robot has come to touch someone while it moves towards them.
  bool IsRunIntoBy(const State& robot) {
    bool run_into = false;
    for (size_t i = 0; i < people_.size(); ++i) {
      const Xy seen = InRobotFrame(people_[i].at, robot);
      const double distance = std::hypot(seen[0], seen[1]);
      const bool touched = std::exchange(touching_[i], distance < kRadius + kPersonRadius);
      run_into = run_into || (touching_[i] && !touched && robot[3] * seen[0] / distance > 0.1);
    }
    return run_into;
  }

 private:
  struct Person {
    Xy at;
    double speed;
    double heading;
  };

  double Between(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }

  std::mt19937 random_;
  std::vector<Person> people_;
  std::array<bool, 8> touching_ = {};
};

}  // namespace

Crossing CrossACrowd(const Model& model, const Motors& motors, int seed) {
  v1::ComputeActionRequest request;
  request.set_seed(seed);
  request.mutable_state()->Resize(5, 0);
  SetRoute({{0, 0}, {10, 0}}, request);
  (*request.mutable_parameters())["max_speed"] = 1;
  (*request.mutable_maps())["office"] = MapOf({}, {-2, -3, 10, 6}, 0.05);

  Crossing crossing;
  Crowd crowd(seed);
  const auto sense = [&](const State& state, v1::ComputeActionRequest& next) {
    crowd.Walk(0.1);
    if (crowd.IsRunIntoBy(state)) crossing.ran_into_someone = true;
    (*next.mutable_regions())["people"] = crowd.Seen();
    return true;
  };
  RealBase base(RealBase::kDiffDrive, motors, true, seed);
  crossing.drive = Run(model, request, base.Driving({.steps = 900, .sense = sense}));
  return crossing;
}

}  // namespace feint::driving
