#ifndef FEINT_CORE_KERNEL_GENERATED_EXECUTABLE_MEMORY_H_
#define FEINT_CORE_KERNEL_GENERATED_EXECUTABLE_MEMORY_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace feint::generated_code {

// Pages that hold a copy of some code. They are never writable and executable at once.
class ExecutableMemory {
 public:
  explicit ExecutableMemory(std::span<const uint8_t> code);
  ~ExecutableMemory();
  ExecutableMemory(const ExecutableMemory&) = delete;
  ExecutableMemory& operator=(const ExecutableMemory&) = delete;

  // Null if there was no code, or the system refused.
  uint8_t* start() const { return start_; }

 private:
  uint8_t* start_ = nullptr;
  size_t size_;
};

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_EXECUTABLE_MEMORY_H_
