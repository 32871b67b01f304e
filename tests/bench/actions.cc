// Times whole actions in process. It runs in the repository's root, and kernel.py and peers.py
// read its results. FEINT_BENCH_AVX2=1 in the environment rules out AVX-512.

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string>

#include "benchmark/benchmark.h"
#include "feint/model.h"
#include "feint/scenario_file.h"
#include "feint/version.h"
#include "hwy/targets.h"
#include "tests/bench/fused_loops.h"
#include "tests/bench/multiply_add_peak.h"
#include "tests/bench/timed.h"

namespace feint {
namespace {

// So large that the optimal policy is the reference.
constexpr double kIndifferent = 1e30;

struct Workload {
  const char* file;
  uint64_t samples;
  v1::Method method = v1::METHOD_UNSPECIFIED;
  int threads = 2;
  int horizon = 0;
  int map_side = 0;
  int layers = 0;  // hidden ones, of a network
  int width = 0;
  int table_rows = 0;
  bool drops = false;
};

// Square pillars a metre wide and a metre apart, on 11 m.
v1::Map Pillars(int side) {
  v1::Map map;
  map.set_width(side);
  map.set_height(side);
  map.set_resolution(11.0 / side);
  const auto odd = [&](int cell) { return cell * 11 / side % 2 == 1; };
  for (int cell = 0; cell < side * side; ++cell) {
    map.mutable_cells()->push_back(odd(cell % side) && !odd(cell / side) ? 100 : 0);
  }
  return map;
}

// The same as `wave` in workloads.py.
v1::Array Wave(std::initializer_list<int> shape, double scale) {
  v1::Array array;
  int entries = 1;
  for (const int size : shape) {
    array.add_shape(size);
    entries *= size;
  }
  for (double k = 0; k < entries; ++k) array.add_values(scale * std::sin(k * k));
  return array;
}

void AddNetwork(const Workload& workload, v1::Scenario& scenario) {
  int inputs = 8;
  for (int i = 0; i <= workload.layers; ++i) {
    const bool last = i == workload.layers;
    const std::string suffix = last ? "" : std::to_string(i);
    const int outputs = last ? 6 : workload.width;
    (*scenario.mutable_arrays())["W" + suffix] = Wave({outputs, inputs}, std::sqrt(2.0 / inputs));
    (*scenario.mutable_arrays())["b" + suffix] = Wave({outputs}, 0.1);
    inputs = outputs;
  }
  if (workload.layers == 3) (*scenario.mutable_let())["last"] = "layer(W2, b2, second)";
}

absl::StatusOr<Model> Load(const Workload& workload) {
  absl::StatusOr<v1::Scenario> scenario = ReadScenario(workload.file);
  if (!scenario.ok()) return scenario.status();
  if (workload.horizon > 0) scenario->set_horizon(workload.horizon);
  for (auto& [name, map] : *scenario->mutable_maps()) map = Pillars(workload.map_side);
  // The peers and the fused loops finish every path. So does Feint, if a cost may be negative.
  if (!workload.drops) {
    const std::string& cost = scenario->terminal_cost();
    scenario->set_terminal_cost("(" + (cost.empty() ? "0" : cost) + ") - 1e-30");
  }
  if (workload.layers > 0) AddNetwork(workload, *scenario);
  if (workload.table_rows > 0)
    (*scenario->mutable_arrays())["table"] = Wave({workload.table_rows}, 1);
  return Model::Compile(*std::move(scenario));
}

// getrusage would also count the peak of the process that started this one.
double PeakMegabytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return kibibytes * 1024 / 1e6;
}

void Action(benchmark::State& state, const Workload& workload) {
  const absl::StatusOr<Model> model = Load(workload);
  if (!model.ok()) return state.SkipWithError(model.status().ToString().c_str());
  v1::ComputeActionRequest request;
  *request.mutable_state() = model->scenario().initial_state();
  request.set_samples(workload.samples);
  request.set_method(workload.method);
  const CallOptions options{.threads = workload.threads};
  uint64_t seed = 0;
  for ([[maybe_unused]] auto iteration : state) {
    request.set_seed(++seed);
    absl::StatusOr<v1::ComputeActionResponse> response = model->ComputeAction(request, options);
    if (!response.ok()) return state.SkipWithError(response.status().ToString().c_str());
    request.set_plan(std::move(*response->mutable_plan()));
  }
  state.counters["peak_megabytes"] = PeakMegabytes();

  // The reference's mean cost, by which the other implementations show that they do the same job.
  request.clear_plan();
  request.set_method(v1::METHOD_IMPORTANCE);
  request.set_samples(std::min<uint64_t>(workload.samples, 100'000));
  request.set_seed(0);
  request.set_kl_weight(kIndifferent);
  state.counters["mean_cost"] = model->ComputeAction(request, options)->expected_cost();
}

void Fused(benchmark::State& state, FusedRobot robot, size_t paths, double kl_weight) {
  uint64_t seed = 0;
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(RollFused(robot, ++seed, paths, kl_weight, 2));
  state.counters["mean_cost"] = RollFused(robot, 0, paths, kIndifferent, 2).ExpectedCost();
}

// A method compiles its program at its first action.
void CompileAndActOnce(benchmark::State& state, const Workload& workload) {
  for ([[maybe_unused]] auto iteration : state) {
    const Model model = Load(workload).value();
    v1::ComputeActionRequest request;
    *request.mutable_state() = model.scenario().initial_state();
    request.set_samples(1);
    benchmark::DoNotOptimize(model.ComputeAction(request).value());
  }
}

void Peak(benchmark::State& state) {
  for ([[maybe_unused]] auto iteration : state)
    state.counters["multiply_adds"] = RunMultiplyAdds(2);
}

void Register() {
  constexpr const char* kNetwork = "tests/bench/network.yaml";
  constexpr Workload kLargeNetwork = {.file = kNetwork, .samples = 2048, .layers = 3, .width = 256};
  constexpr const char* kUnicycle = "deploy/scenarios/unicycle-paper.yaml";
  constexpr const char* kMapDrive = "tests/bench/map-drive.yaml";
  const std::pair<const char*, Workload> workloads[] = {
      {"unicycle", {kUnicycle, 100'000}},
      {"unicycle-one-thread", {.file = kUnicycle, .samples = 100'000, .threads = 1}},
      {"unicycle-exact",
       {.file = kUnicycle, .samples = 100'000, .method = v1::METHOD_EXACT, .drops = true}},
      {"unicycle-dropping", {.file = kUnicycle, .samples = 100'000, .drops = true}},
      {"map-drive-dropping",
       {.file = kMapDrive, .samples = 16'384, .map_side = 110, .drops = true}},
      {"quadrotor-dropping",
       {.file = "deploy/scenarios/quadrotor.yaml",
        .samples = 8192,
        .method = v1::METHOD_GUIDED,
        .drops = true}},
      {"unicycle-1m", {kUnicycle, 1'000'000}},
      {"unicycle-10m", {kUnicycle, 10'000'000}},
      {"pendulum",
       {.file = "deploy/scenarios/pendulum.yaml",
        .samples = 1000,
        .method = v1::METHOD_GUIDED,
        .horizon = 30}},
      {"map-drive-2048", {.file = kMapDrive, .samples = 2048, .map_side = 110}},
      {"map-drive-16384", {.file = kMapDrive, .samples = 16'384, .map_side = 110}},
      {"map-drive-long", {.file = kMapDrive, .samples = 2048, .horizon = 1000, .map_side = 110}},
      {"map-drive-fine", {.file = kMapDrive, .samples = 2048, .map_side = 352}},
      {"quadrotor", {"deploy/scenarios/quadrotor.yaml", 8192, v1::METHOD_GUIDED}},
      {"quadrotor-importance", {"deploy/scenarios/quadrotor.yaml", 8192, v1::METHOD_IMPORTANCE}},
      {"network-2x64", {.file = kNetwork, .samples = 2048, .layers = 2, .width = 64}},
      {"network-3x256", kLargeNetwork},
      {"table-100", {.file = "tests/bench/table.yaml", .samples = 16'384, .table_rows = 100}},
      {"table-100000",
       {.file = "tests/bench/table.yaml", .samples = 16'384, .table_rows = 100'000}},
  };
  for (const auto& [name, workload] : workloads) RegisterTimed(name, Action, workload);
  RegisterTimed("compile-network-3x256", CompileAndActOnce, kLargeNetwork);
  RegisterTimed("peak", Peak);
  RegisterTimed("fused", Fused, FusedRobot::kUnicyclePaper, 100'000, 0.5);
  RegisterTimed("fused-quadrotor", Fused, FusedRobot::kQuadrotor, 8192, 6);
}

}  // namespace
}  // namespace feint

int main(int argc, char** argv) {
  if (std::getenv("FEINT_BENCH_AVX2") != nullptr) hwy::DisableTargets(HWY_AVX3);
  benchmark::Initialize(&argc, argv);
  benchmark::AddCustomContext("simd", feint::SimdTarget());
  feint::Register();
  benchmark::RunSpecifiedBenchmarks();
}
