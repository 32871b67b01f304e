#ifndef FEINT_TESTS_BENCH_MULTIPLY_ADD_PEAK_H_
#define FEINT_TESTS_BENCH_MULTIPLY_ADD_PEAK_H_

namespace feint {

// Does nothing but multiply-adds on floats in registers, on each thread, and returns how many.
double RunMultiplyAdds(int threads);

}  // namespace feint

#endif  // FEINT_TESTS_BENCH_MULTIPLY_ADD_PEAK_H_
