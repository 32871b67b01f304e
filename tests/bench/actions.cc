// Times whole actions in process. It runs in the repository's root, and kernel.py and peers.py
// read its results. FEINT_BENCH_AVX2=1 in the environment rules out AVX-512.

#include <cstdlib>
#include <fstream>
#include <string>

#include "benchmark/benchmark.h"
#include "feint/model.h"
#include "feint/scenario_file.h"
#include "feint/version.h"
#include "hwy/targets.h"
#include "tests/bench/fused_unicycle.h"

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

absl::StatusOr<Model> Load(const Workload& workload) {
  absl::StatusOr<v1::Scenario> scenario = ReadScenario(workload.file);
  if (!scenario.ok()) return scenario.status();
  if (workload.horizon > 0) scenario->set_horizon(workload.horizon);
  for (auto& [name, map] : *scenario->mutable_maps()) map = Pillars(workload.map_side);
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

void Fused(benchmark::State& state, int threads) {
  constexpr size_t kPaths = 100'000;
  uint64_t seed = 0;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(RollFusedUnicycle(++seed, kPaths, 0.5, threads));
  }
  state.counters["mean_cost"] = RollFusedUnicycle(0, kPaths, kIndifferent, threads).ExpectedCost();
}

void Register() {
  constexpr const char* kUnicycle = "deploy/scenarios/unicycle-paper.yaml";
  constexpr const char* kMapDrive = "tests/bench/map-drive.yaml";
  const std::pair<const char*, Workload> workloads[] = {
      {"unicycle", {kUnicycle, 100'000}},
      {"unicycle-one-thread", {.file = kUnicycle, .samples = 100'000, .threads = 1}},
      {"unicycle-exact", {kUnicycle, 100'000, v1::METHOD_EXACT}},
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
  };
  for (const auto& [name, workload] : workloads) {
    benchmark::RegisterBenchmark(name, Action, workload)
        ->UseRealTime()
        ->Unit(benchmark::kMillisecond);
  }
  for (const auto& [name, threads] : {std::pair("fused", 2), std::pair("fused-one-thread", 1)}) {
    benchmark::RegisterBenchmark(name, Fused, threads)
        ->UseRealTime()
        ->Unit(benchmark::kMillisecond);
  }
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
