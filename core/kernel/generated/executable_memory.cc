#include "core/kernel/generated/executable_memory.h"

#include <sys/mman.h>

#include <algorithm>

namespace feint::generated_code {

ExecutableMemory::ExecutableMemory(std::span<const uint8_t> code) : size_(code.size()) {
  void* pages = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return;
  std::ranges::copy(code, static_cast<uint8_t*>(pages));
  __builtin___clear_cache(static_cast<char*>(pages), static_cast<char*>(pages) + size_);
  if (mprotect(pages, size_, PROT_READ | PROT_EXEC) == 0) {
    start_ = static_cast<uint8_t*>(pages);
  } else {
    munmap(pages, size_);
  }
}

ExecutableMemory::~ExecutableMemory() {
  if (start_ != nullptr) munmap(start_, size_);
}

}  // namespace feint::generated_code
