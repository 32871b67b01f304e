#include "core/kernel/generated/code_buffer.h"

#include <cstdio>
#include <cstdlib>

namespace feint::generated_code {

std::vector<uint8_t> CodeBuffer::Bytes() const {
  if (failed_ || holder_.hasUnresolvedLinks()) return {};
  const asmjit::CodeBuffer& text = holder_.textSection()->buffer();
  return {text.data(), text.data() + text.size()};
}

}  // namespace feint::generated_code

// Debian's AsmJit is a static library built for executables. One object in it refers to stderr in a
// way that a shared library may not. These are all that it defines, so the linker leaves it out.
// They are in this file because every emitter needs this file.
const char* asmjit::DebugUtils::errorAsString(Error /*err*/) noexcept { return "AsmJit error"; }

void asmjit::DebugUtils::debugOutput(const char* str) noexcept { std::fputs(str, stderr); }

void asmjit::DebugUtils::assertionFailed(const char* file, int line, const char* msg) noexcept {
  std::fprintf(stderr, "%s:%d: AsmJit's assertion failed: %s\n", file, line, msg);
  std::abort();
}
