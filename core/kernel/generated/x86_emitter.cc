// AVX-512 and AVX2, for the System V calling convention.
#include <asmjit/x86.h>

#include <algorithm>
#include <utility>

#include "core/kernel/generated/avx512_forms.h"
#include "core/kernel/generated/code_buffer.h"
#include "core/kernel/generated/emitter.h"
#include "core/kernel/generated/fallback_stub.h"

namespace feint::generated_code {
namespace {

namespace x86 = asmjit::x86;
namespace Inst = x86::Inst;

class X86Emitter : public Emitter {
 public:
  X86Emitter(bool avx512, bool in_float)
      : avx512_(avx512),
        in_float_(in_float),
        scratch_(Vector(resources().registers)),
        assembler_(buffer_.holder()),
        call_fallback_(assembler_.newLabel()) {
    WriteCallOfFallback();
  }

  // The last vector register is the scratch, and k0 cannot mask.
  Resources resources() const final {
    if (avx512_)
      return {.vector_bytes = 64, .registers = 31, .mask_registers = 7, .reads_memory = true};
    return {.vector_bytes = 32, .registers = 15, .mask_registers = 0, .reads_memory = true};
  }

  size_t BeginLoop() override {
    assembler_.align(asmjit::AlignMode::kCode, kVectorBytes);
    const size_t start = assembler_.offset();
    assembler_.endbr64();
    for (const x86::Gp& saved : kCalleeSaved) assembler_.push(saved);
    assembler_.push(x86::r9);  // the fallback, which also aligns the stack
    assembler_.mov(kSlots, x86::rdi);
    assembler_.mov(kScalars, x86::rsi);
    assembler_.mov(kConstants, x86::rdx);
    assembler_.mov(kFrame, x86::rcx);
    assembler_.mov(kEnd, x86::r8);
    assembler_.xor_(kLane, kLane);
    loop_top_ = assembler_.newLabel();
    assembler_.bind(loop_top_);
    slot_in_rax_ = -1;
    return start;
  }

  void EndLoop(int stride) override {
    assembler_.add(kLane, stride);
    assembler_.cmp(kLane, kEnd);
    assembler_.jb(loop_top_);
    assembler_.vzeroupper();
    assembler_.pop(x86::r9);
    for (auto saved = kCalleeSaved.rbegin(); saved != kCalleeSaved.rend(); ++saved)
      assembler_.pop(*saved);
    assembler_.ret();
    for (const FallbackStub& stub : std::exchange(stubs_, {})) WriteFallbackStub(stub);
  }

  void Move(Place to, Place from) final {
    const bool mask = to.kind == Place::kMaskRegister || from.kind == Place::kMaskRegister;
    Emit(mask ? Inst::kIdKmovw : Inst::kIdVmovaps, to, from);
  }

  void Compute(Primitive kind, Place result, const std::array<Place, 4>& in,
               uint64_t immediate) override {
    // Predicates of a comparison that are false for NaN, and a rounding that is down and quiet.
    constexpr int kEqual = 0x00;
    constexpr int kLess = 0x11;
    constexpr int kLessOrEqual = 0x12;
    constexpr int kDown = 0x09;
    const auto bits = static_cast<int>(immediate);
    const auto unary = [&](uint32_t id, auto... more) { Emit(id, result, in[0], more...); };
    const auto binary = [&](uint32_t id, auto... more) { Emit(id, result, in[0], in[1], more...); };
#define FEINT_TYPED(name) (in_float_ ? Inst::kId##name##ps : Inst::kId##name##pd)
    // clang-format off
    switch (kind) {
      case Primitive::kAdd:         return binary(FEINT_TYPED(Vadd));
      case Primitive::kSub:         return binary(FEINT_TYPED(Vsub));
      case Primitive::kMul:         return binary(FEINT_TYPED(Vmul));
      case Primitive::kDiv:         return binary(FEINT_TYPED(Vdiv));
      case Primitive::kMin:         return binary(FEINT_TYPED(Vmin));
      case Primitive::kMax:         return binary(FEINT_TYPED(Vmax));
      case Primitive::kSqrt:        return unary(FEINT_TYPED(Vsqrt));
      case Primitive::kFloor:       return unary(avx512_ ? FEINT_TYPED(Vrndscale) : FEINT_TYPED(Vround), kDown);
      case Primitive::kAnd:         return binary(Inst::kIdVandps);
      case Primitive::kOr:          return binary(Inst::kIdVorps);
      case Primitive::kXor:         return binary(Inst::kIdVxorps);
      case Primitive::kAddIntegers: return binary(Inst::kIdVpaddd);
      case Primitive::kSubIntegers: return binary(Inst::kIdVpsubd);
      case Primitive::kShiftLeft:   return unary(Inst::kIdVpslld, bits);
      case Primitive::kShiftRight:  return unary(Inst::kIdVpsrld, bits);
      case Primitive::kShiftRightSigned: return unary(Inst::kIdVpsrad, bits);
      case Primitive::kRotateRight: return unary(Inst::kIdVprord, bits);
      case Primitive::kToFloat:     return unary(Inst::kIdVcvtdq2ps);
      case Primitive::kTernaryLogic: return TernaryLogic(result, in, immediate);
      case Primitive::kLt:          return Compare(FEINT_TYPED(Vcmp), kLess, result, in);
      case Primitive::kLe:          return Compare(FEINT_TYPED(Vcmp), kLessOrEqual, result, in);
      case Primitive::kEq:          return Compare(FEINT_TYPED(Vcmp), kEqual, result, in);
      case Primitive::kBothMasks:   return binary(avx512_ ? Inst::kIdKandw : Inst::kIdVandps);
      case Primitive::kEitherMask:  return binary(avx512_ ? Inst::kIdKorw : Inst::kIdVorps);
      case Primitive::kApproximateReciprocal: return unary(Inst::kIdVrcp14ps);
      case Primitive::kMulAdd:
        return MultiplyAdd({FEINT_TYPED(Vfmadd132), FEINT_TYPED(Vfmadd213), FEINT_TYPED(Vfmadd231)}, result, in);
      case Primitive::kMulSub:
        return MultiplyAdd({FEINT_TYPED(Vfmsub132), FEINT_TYPED(Vfmsub213), FEINT_TYPED(Vfmsub231)}, result, in);
      case Primitive::kNegMulAdd:
        return MultiplyAdd({FEINT_TYPED(Vfnmadd132), FEINT_TYPED(Vfnmadd213), FEINT_TYPED(Vfnmadd231)}, result, in);
      case Primitive::kIfThenElse:
        if (!avx512_) return Emit(FEINT_TYPED(Vblendv), result, in[2], in[1], in[0]);
        return Blend(FEINT_TYPED(Vblendm), result, in);
      case Primitive::kIsOdd:        return IsOdd(result, in[0]);
      case Primitive::kWithFallback: return WithFallback(result, in, immediate);
      case Primitive::kConstant:
      case Primitive::kScalar:
      case Primitive::kLoad:
      case Primitive::kStore:        return;  // these are moves
    }
      // clang-format on
#undef FEINT_TYPED
  }

  std::vector<uint8_t> Finish() override { return buffer_.Bytes(); }

 private:
  // The loop's arguments and position are in callee-saved registers, which a call of the Fallback
  // preserves.
  static constexpr x86::Gp kSlots = x86::rbx;
  static constexpr x86::Gp kScalars = x86::rbp;
  static constexpr x86::Gp kConstants = x86::r12;
  static constexpr x86::Gp kFrame = x86::r13;
  static constexpr x86::Gp kEnd = x86::r14;
  static constexpr x86::Gp kLane = x86::r15;  // in bytes
  static constexpr std::array<x86::Gp, 6> kCalleeSaved = {kSlots, kScalars, kConstants,
                                                          kFrame, kEnd,     kLane};

  x86::Vec Vector(int index) const {
    return avx512_ ? x86::Vec(x86::zmm(index)) : x86::Vec(x86::ymm(index));
  }
  static x86::KReg MaskOf(Place place) { return x86::k(place.index + 1); }

  // An instruction has at most one operand in memory, so rax is free for its address.
  asmjit::Operand OperandOf(Place place) {
    switch (place.kind) {
      case Place::kMaskRegister:
        return MaskOf(place);
      case Place::kLanes:
        if (std::exchange(slot_in_rax_, place.index) != place.index)
          assembler_.mov(x86::rax, x86::ptr(kSlots, place.index * static_cast<int>(sizeof(void*))));
        return x86::ptr(x86::rax, kLane, 0, place.offset);
      case Place::kScalars:
        return x86::ptr(kScalars, place.offset);
      case Place::kConstants:
        return x86::ptr(kConstants, place.offset);
      case Place::kFrame:
        return x86::ptr(kFrame, place.offset);
      default:
        return Vector(place.index);
    }
  }
  static asmjit::Operand OperandOf(int immediate) { return asmjit::Imm(immediate); }

  void Emit(uint32_t id, auto... places) {
    const std::array<asmjit::Operand, sizeof...(places)> operands = {OperandOf(places)...};
    assembler_.emitOpArray(id, operands.data(), operands.size());
  }

  // `forms` are the 132, 213 and 231 encodings. Each overwrites its first operand, and its digits
  // say which operands it multiplies and adds: 132 is first × third + second.
  void MultiplyAdd(std::array<uint32_t, 3> forms, Place result, const std::array<Place, 4>& in) {
    const auto [a, b, c, unused] = in;
    if (result == c) return Emit(forms[2], result, a, b);
    const Place other = result == b ? a : b;
    if (result != a && result != b) Move(result, a);
    if (other.in_register()) return Emit(forms[1], result, other, c);
    Emit(forms[0], result, c, other);
  }

  // The instruction overwrites its first operand, and may read its third from memory.
  void TernaryLogic(Place result, const std::array<Place, 4>& in, uint64_t table) {
    std::array order = {0, 1, 2};
    const auto overwritten = std::ranges::find(in, result) - in.begin();
    if (overwritten < std::ssize(order)) std::swap(order[0], order[overwritten]);
    if (in[order[0]] != result) Move(result, in[0]);
    if (!in[order[1]].in_register()) std::swap(order[1], order[2]);
    const uint8_t reordered =
        TruthTableOf(table, {kOperandBits[std::ranges::find(order, 0) - order.begin()],
                             kOperandBits[std::ranges::find(order, 1) - order.begin()],
                             kOperandBits[std::ranges::find(order, 2) - order.begin()]});
    Emit(Inst::kIdVpternlogd, result, in[order[1]], in[order[2]], int{reordered});
  }

  void Compare(uint32_t id, int predicate, Place result, const std::array<Place, 4>& in) {
    if (in[2].kind == Place::kNowhere) return Emit(id, result, in[0], in[1], predicate);
    const asmjit::Operand second = OperandOf(in[1]);
    assembler_.k(MaskOf(in[2]))
        .emit(id, MaskOf(result), Vector(in[0].index), second, asmjit::Imm(predicate));
  }

  void Blend(uint32_t id, Place result, const std::array<Place, 4>& in) {
    const asmjit::Operand yes = OperandOf(in[1]);
    assembler_.k(MaskOf(in[0])).emit(id, Vector(result.index), Vector(in[2].index), yes);
  }

  void IsOdd(Place result, Place value) {
    constexpr int kToSignBit = 31;
    assembler_.vpslld(scratch_, Vector(value.index), kToSignBit);
    if (avx512_) {
      assembler_.vpmovd2m(MaskOf(result), scratch_);
    } else {
      assembler_.vpsrad(Vector(result.index), scratch_, kToSignBit);
    }
  }

  void WithFallback(Place result, const std::array<Place, 4>& in, uint64_t op) {
    const FallbackStub& stub = stubs_.emplace_back(
        FallbackStub{assembler_.newLabel(), assembler_.newLabel(), result, in, op});
    if (avx512_) {
      assembler_.emit(in_float_ ? Inst::kIdKortestw : Inst::kIdKortestb, MaskOf(in[0]),
                      MaskOf(in[0]));
      assembler_.jnc(stub.start);
    } else {
      constexpr int kAllLanes = 0xff;
      assembler_.vmovmskps(x86::ecx, Vector(in[0].index));
      assembler_.cmp(x86::ecx, kAllLanes);
      assembler_.jne(stub.start);
    }
    if (result != in[1]) Move(result, in[1]);
    assembler_.bind(stub.back);
    slot_in_rax_ = -1;
  }

  void WriteFallbackStub(const FallbackStub& stub) {
    assembler_.bind(stub.start);
    slot_in_rax_ = -1;
    for (int i = 0; i < std::ssize(stub.in); ++i) {
      if (stub.in[i].kind == Place::kMaskRegister) {
        assembler_.emit(in_float_ ? Inst::kIdVpmovm2d : Inst::kIdVpmovm2q, scratch_,
                        MaskOf(stub.in[i]));
      } else {
        assembler_.emit(Inst::kIdVmovaps, scratch_, OperandOf(stub.in[i]));
      }
      assembler_.vmovaps(x86::ptr(kFrame, i * static_cast<int>(kVectorBytes)), scratch_);
    }
    assembler_.mov(x86::esi, stub.op);
    assembler_.call(call_fallback_);
    Move(stub.result, {Place::kFrame, 0, kVectorBytes});
    assembler_.jmp(stub.back);
  }

  // A subroutine that calls the Fallback with the op in esi, and keeps all vectors and masks.
  void WriteCallOfFallback() {
    constexpr int kWord = 8;
    const Resources all = resources();
    const auto each_register = [&](const auto& move) {
      for (int i = 0; i < all.registers; ++i)
        move(Place{Place::kRegister, i},
             Place{Place::kFrame, 0, kSavedVectorsAt + i * all.vector_bytes});
      for (int i = 0; i < all.mask_registers; ++i)
        move(Place{Place::kMaskRegister, i}, Place{Place::kFrame, 0, kSavedMasksAt + i * kWord});
    };
    assembler_.bind(call_fallback_);
    each_register([&](Place own, Place saved) { Move(saved, own); });
    assembler_.vzeroupper();
    assembler_.sub(x86::rsp, kWord);
    assembler_.mov(x86::rdi, kFrame);
    assembler_.mov(x86::edx, all.vector_bytes);
    // BeginLoop pushed the Fallback's address. It is now above the padding and this subroutine's
    // return address.
    assembler_.call(x86::qword_ptr(x86::rsp, 2 * kWord));
    assembler_.add(x86::rsp, kWord);
    each_register([&](Place own, Place saved) { Move(own, saved); });
    assembler_.ret();
  }

  const bool avx512_;
  const bool in_float_;
  const x86::Vec scratch_;
  CodeBuffer buffer_{asmjit::Arch::kX64};
  x86::Assembler assembler_;
  const asmjit::Label call_fallback_;
  asmjit::Label loop_top_;
  std::vector<FallbackStub> stubs_;
  int slot_in_rax_ = -1;
};

}  // namespace

std::unique_ptr<Emitter> MakeX86Emitter(Processor processor, Precision precision) {
  return std::make_unique<X86Emitter>(processor == Processor::kAvx512,
                                      precision == Precision::kFloat);
}

}  // namespace feint::generated_code
