#include "tests/generated/burdens.h"

#include "absl/strings/str_cat.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint::generated {
namespace {

// The most, or some share of it.
size_t UpTo(size_t most, Dice& dice) {
  return std::max<size_t>(most / dice.OneOf({1, 1, 4, 16}), 1);
}

void SetPoint(double x, double y, v1::Point& point) {
  point.set_x(x);
  point.set_y(y);
}

void AddCost(Case& current, const std::string& name, const std::string& text) {
  (*current.scenario.mutable_stage_costs())[name] = "min(abs(" + text + "), 1)";
}

// A request may replace a region with one that the scenario has not prepared.
v1::Region& NewRegion(const std::string& name, Case& current, Request& request) {
  (*current.scenario.mutable_regions())[name];
  return (*request.mutable_regions())[name] = {};
}

void AddCircles(size_t count, double side, Dice& dice, v1::Region& region) {
  for (size_t i = 0; i < count; ++i) {
    v1::Circle& circle = *region.add_shapes()->mutable_circle();
    const double x = side * dice.Fraction();
    SetPoint(x, side * dice.Fraction(), *circle.mutable_center());
    circle.set_radius(side / 3 / std::sqrt(count));
  }
}

void LongHorizon(Case& current, Request& /*request*/) {
  current.scenario.set_horizon(UpTo(limits::kHorizon, current.dice));
}

void ManyPaths(Case& current, Request& request) {
  request.set_samples(current.dice.OneOf({128'000, 1'000'000}));
}

void ManyDraws(Case& current, Request& /*request*/) { current.scenario.set_draws(limits::kDraws); }

void ManyRounds(Case& current, Request& request) {
  request.set_method(v1::METHOD_REFINE);
  request.set_iterations(UpTo(limits::kIterations, current.dice));
  request.set_samples(128 * request.iterations());
  current.scenario.set_horizon(std::max(current.scenario.horizon(), 200U));
}

void ManyTerms(Case& current, Request& /*request*/) {
  const size_t entries = UpTo(limits::kTerms / 8, current.dice);
  v1::Array& rates = (*current.scenario.mutable_arrays())["rates"] = {};
  for (size_t i = 0; i < entries; ++i) rates.add_values(current.dice.Fraction());
  AddCost(current, "waves", "sum(sin(rates * x_0))");
}

void LongFallback(Case& current, Request& request) {
  if (!current.scenario.has_fallback()) return;
  current.scenario.set_receding(true);
  current.scenario.mutable_fallback()->set_steps(absl::StrCat(limits::kHorizon));
  AddCircles(UpTo(1000, current.dice), 100, current.dice, NewRegion("posts", current, request));
  (*current.scenario.mutable_constraints())["posts"] = "distance(posts, x_0, -5) >= 1";
}

void ManyPendingActions(Case& current, Request& request) {
  current.scenario.set_receding(true);
  request.clear_pending_actions();
  for (size_t i = UpTo(limits::kPendingActions, current.dice); i > 0; --i)
    request.add_pending_actions()->mutable_values()->Resize(ControlNames(current.scenario).size(),
                                                            0);
}

void ManyReturnedPaths(Case& current, Request& request) {
  request.set_return_paths(UpTo(limits::kReturnedPaths, current.dice));
}

void ManyShapes(Case& current, Request& request) {
  AddCircles(UpTo(limits::kOutlinePoints, current.dice), 10, current.dice,
             NewRegion("crowd", current, request));
  AddCost(current, "crowd", "distance(crowd, x_0, u_0)");
}

void ThinBody(Case& current, Request& request) {
  v1::Region& body = NewRegion("comb", current, request);
  const size_t teeth = UpTo(limits::kBodyPoints, current.dice);
  for (size_t i = 0; i < teeth; ++i) {
    v1::Box& box = *body.add_shapes()->mutable_box();
    const double x = 0.4 * static_cast<double>(i) / static_cast<double>(teeth);
    SetPoint(x, 0, *box.mutable_min());
    SetPoint(x + 0.002, 0.4, *box.mutable_max());
  }
  AddCircles(1, 1, current.dice, NewRegion("post", current, request));
  AddCost(current, "comb", "clearance(post, comb, x_0, 2, 0)");
}

void LargeTravels(Case& current, Request& request) {
  constexpr int kGoals = 8;
  AddCircles(UpTo(400, current.dice), 100, current.dice, NewRegion("forest", current, request));
  for (int goal = 0; goal < kGoals; ++goal) {
    AddCost(current, absl::StrCat("travel", goal),
            absl::StrCat("travel(forest, x_0, 0, ", 10 * goal, ", 90, 0.2)"));
  }
}

void NewMap(Case& current, Request& request) {
  const auto fill = [&](uint32_t side, v1::Map& map) {
    map.set_width(side);
    map.set_height(side);
    map.set_resolution(0.05);
    map.mutable_cells()->assign(size_t{side} * side, 0);
    for (char& cell : *map.mutable_cells()) cell = current.dice.Bits() % 500 == 0 ? 100 : 0;
  };
  fill(2, (*current.scenario.mutable_maps())["ground"]);
  fill(static_cast<uint32_t>(std::sqrt(UpTo(limits::kRequestMapCells, current.dice))),
       (*request.mutable_maps())["ground"]);
  AddCost(current, "ground", "clearance(ground, x_0, 1)");
}

void BlockedRoute(Case& current, Request& request) {
  current.scenario.set_receding(true);
  (*current.scenario.mutable_routes())["trail"].add_points();
  v1::Route& route = (*request.mutable_routes())["trail"] = {};
  for (size_t i = UpTo(limits::kOutlinePoints, current.dice); i > 0; --i)
    SetPoint(static_cast<double>(i % 2), 1e-3 * static_cast<double>(i), *route.add_points());
  AddCircles(UpTo(limits::kOutlinePoints, current.dice), 10, current.dice,
             NewRegion("thicket", current, request));
  for (int i = 0; i < 4; ++i) {
    AddCost(current, absl::StrCat("rejoin", i),
            absl::StrCat("rejoin(trail, thicket, ", i, ", inf, 0.1) - progress(trail, x_0, 1)"));
  }
}

void LargeEstimator(Case& current, Request& request) {
  v1::Scenario& scenario = current.scenario;
  const size_t states = UpTo(limits::kStates - request.state_size(), current.dice);
  const size_t unknowns = UpTo(limits::kUncertain - 1, current.dice);
  if (scenario.dynamics().empty() || scenario.sizes().contains("hum")) return;
  scenario.add_state("hum");
  scenario.clear_initial_state();
  scenario.clear_grid();
  (*scenario.mutable_sizes())["hum"] = states;
  request.mutable_state()->Resize(request.state_size() + static_cast<int>(states), 0);
  std::string& next = (*scenario.mutable_dynamics())["hum"] = "sin(hum + sum(hum))";
  for (size_t i = 0; i < unknowns; ++i) {
    const std::string name = absl::StrCat("bias", i);
    (*scenario.mutable_parameters())[name] = 0;
    (*scenario.mutable_uncertain())[name].set_stddev(0.1);
    absl::StrAppend(&next, " + ", name);
  }
  (*scenario.mutable_estimator()->mutable_sensor_noise())["hum"] = "0.1";
}

struct Burden {
  const char* name;
  void (*add)(Case&, Request&);
};

}  // namespace

void AddBurdens(Case& current, Request& request) {
  const std::vector<Burden> burdens = {{"a long horizon", LongHorizon},
                                       {"many draws", ManyDraws},
                                       {"many paths", ManyPaths},
                                       {"many rounds", ManyRounds},
                                       {"many terms", ManyTerms},
                                       {"a long fallback", LongFallback},
                                       {"many pending actions", ManyPendingActions},
                                       {"many returned paths", ManyReturnedPaths},
                                       {"many shapes", ManyShapes},
                                       {"a body of thin boxes", ThinBody},
                                       {"eight large travels", LargeTravels},
                                       {"a new map", NewMap},
                                       {"a large estimator", LargeEstimator},
                                       {"a long, blocked route", BlockedRoute}};
  for (int count = current.dice.Whole(1, 3); count > 0; --count) {
    const Burden burden = current.dice.OneOf(burdens);
    current.Note(absl::StrCat("The call has ", burden.name));
    burden.add(current, request);
  }
}

}  // namespace feint::generated
