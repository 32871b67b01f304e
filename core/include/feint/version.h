#ifndef FEINT_VERSION_H_
#define FEINT_VERSION_H_

#include <string>

namespace feint {

// The release, as "major.minor.patch".
std::string Version();

// The instruction set that the kernel chose on this machine, such as "AVX2" or "NEON".
std::string SimdTarget();

}  // namespace feint

#endif  // FEINT_VERSION_H_
