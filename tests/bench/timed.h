#ifndef FEINT_TESTS_BENCH_TIMED_H_
#define FEINT_TESTS_BENCH_TIMED_H_

#include <string>

#include "benchmark/benchmark.h"
#include "core/kernel/generated/machine_code.h"

namespace feint {

// Registers run(state, arguments...) as `name`, and once more as `name`-interpreted.
void RegisterTimed(const std::string& name, auto run, auto... arguments) {
  for (const bool generates : {true, false}) {
    benchmark::RegisterBenchmark((generates ? name : name + "-interpreted").c_str(),
                                 [=](benchmark::State& state) {
                                   generated_code::AllowForTests(generates);
                                   run(state, arguments...);
                                 })
        ->UseRealTime()
        ->Unit(benchmark::kMillisecond);
  }
}

}  // namespace feint

#endif  // FEINT_TESTS_BENCH_TIMED_H_
