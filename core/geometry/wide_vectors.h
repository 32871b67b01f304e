#ifndef FEINT_CORE_GEOMETRY_WIDE_VECTORS_H_
#define FEINT_CORE_GEOMETRY_WIDE_VECTORS_H_

#include <version>  // for _GLIBCXX_TSAN

// Compiles a function, and all that it calls, once more for AVX2. The loader chooses between them,
// which happens before ThreadSanitizer is ready. Both give the same results.
#if defined(__x86_64__) && !defined(__clang__) && !_GLIBCXX_TSAN
#define FEINT_WIDE_VECTORS [[gnu::target_clones("avx2", "default"), gnu::flatten]]
#else
#define FEINT_WIDE_VECTORS
#endif

#endif  // FEINT_CORE_GEOMETRY_WIDE_VECTORS_H_
