#ifndef FEINT_CORE_KERNEL_GENERATED_CODE_BUFFER_H_
#define FEINT_CORE_KERNEL_GENERATED_CODE_BUFFER_H_

#include <asmjit/core.h>

#include <cstdint>
#include <vector>

namespace feint::generated_code {

// What an AsmJit assembler writes into. It remembers any error.
class CodeBuffer : public asmjit::ErrorHandler {
 public:
  explicit CodeBuffer(asmjit::Arch architecture) {
    holder_.init(asmjit::Environment(architecture));
    holder_.setErrorHandler(this);
  }

  asmjit::CodeHolder* holder() { return &holder_; }

  // Empty after an error.
  std::vector<uint8_t> Bytes() const;

 private:
  void handleError(asmjit::Error /*error*/, const char* /*message*/,
                   asmjit::BaseEmitter* /*origin*/) override {
    failed_ = true;
  }

  asmjit::CodeHolder holder_;
  bool failed_ = false;
};

}  // namespace feint::generated_code

#endif  // FEINT_CORE_KERNEL_GENERATED_CODE_BUFFER_H_
