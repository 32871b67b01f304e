#ifndef FEINT_HOST_KERNEL_H_
#define FEINT_HOST_KERNEL_H_

#include <string>

namespace feint {

// "generated" if this process turns scenarios into machine code, or else "interpreted".
std::string KernelBackEnd();

}  // namespace feint

#endif  // FEINT_HOST_KERNEL_H_
