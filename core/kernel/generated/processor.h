#ifndef FEINT_CORE_KERNEL_GENERATED_PROCESSOR_H_
#define FEINT_CORE_KERNEL_GENERATED_PROCESSOR_H_

namespace feint::generated_code {

// Those for which code is generated.
enum class Processor { kAvx512, kAvx2, kNeon };
inline constexpr int kProcessors = 3;

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_PROCESSOR_H_
