// AVX-512 and AVX2, for the System V calling convention.
#include <asmjit/x86.h>

#include "core/kernel/generated/code_buffer.h"
#include "core/kernel/generated/detour.h"
#include "core/kernel/generated/emitter.h"

namespace feint::generated_code {
namespace {

namespace x86 = asmjit::x86;
namespace Inst = x86::Inst;

class X86Emitter : public Emitter {
 public:
  X86Emitter(bool wide, bool in_float)
      : wide_(wide),
        in_float_(in_float),
        scratch_(Vector(resources().registers)),
        a_(buffer_.holder()),
        call_fallback_(a_.newLabel()) {
    WriteCallOfFallback();
  }

  // The last vector register is the scratch, and k0 cannot mask.
  Resources resources() const final {
    return wide_ ? Resources{64, 31, 7, true} : Resources{32, 15, 0, true};
  }

  size_t BeginLoop() override {
    a_.align(asmjit::AlignMode::kCode, kVectorBytes);
    const size_t start = a_.offset();
    a_.endbr64();
    for (const x86::Gp& kept : kKept) a_.push(kept);
    a_.push(x86::r9);  // the fallback, which also aligns the stack
    a_.mov(kSlots, x86::rdi);
    a_.mov(kScalars, x86::rsi);
    a_.mov(kConstants, x86::rdx);
    a_.mov(kFrame, x86::rcx);
    a_.mov(kEnd, x86::r8);
    a_.xor_(kLane, kLane);
    a_.bind(top_ = a_.newLabel());
    slot_in_rax_ = -1;
    return start;
  }

  void EndLoop(int stride) override {
    a_.add(kLane, stride);
    a_.cmp(kLane, kEnd);
    a_.jb(top_);
    a_.vzeroupper();
    a_.pop(x86::r9);
    for (auto kept = kKept.rbegin(); kept != kKept.rend(); ++kept) a_.pop(*kept);
    a_.ret();
    for (const Detour& detour : std::exchange(detours_, {})) WriteDetour(detour);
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
      case Primitive::kFloor:       return unary(wide_ ? FEINT_TYPED(Vrndscale) : FEINT_TYPED(Vround), kDown);
      case Primitive::kAnd:         return binary(Inst::kIdVandps);
      case Primitive::kOr:          return binary(Inst::kIdVorps);
      case Primitive::kXor:         return binary(Inst::kIdVxorps);
      case Primitive::kAddIntegers: return binary(Inst::kIdVpaddd);
      case Primitive::kShiftLeft:   return unary(Inst::kIdVpslld, static_cast<int>(immediate));
      case Primitive::kLt:          return binary(FEINT_TYPED(Vcmp), kLess);
      case Primitive::kLe:          return binary(FEINT_TYPED(Vcmp), kLessOrEqual);
      case Primitive::kEq:          return binary(FEINT_TYPED(Vcmp), kEqual);
      case Primitive::kBothMasks:   return binary(wide_ ? Inst::kIdKandw : Inst::kIdVandps);
      case Primitive::kEitherMask:  return binary(wide_ ? Inst::kIdKorw : Inst::kIdVorps);
      case Primitive::kApproximateReciprocal:     return unary(Inst::kIdVrcp14ps);
      case Primitive::kApproximateReciprocalSqrt: return unary(Inst::kIdVrsqrt14ps);
      case Primitive::kMulAdd:
        return MultiplyAdd({FEINT_TYPED(Vfmadd132), FEINT_TYPED(Vfmadd213), FEINT_TYPED(Vfmadd231)}, result, in);
      case Primitive::kMulSub:
        return MultiplyAdd({FEINT_TYPED(Vfmsub132), FEINT_TYPED(Vfmsub213), FEINT_TYPED(Vfmsub231)}, result, in);
      case Primitive::kNegMulAdd:
        return MultiplyAdd({FEINT_TYPED(Vfnmadd132), FEINT_TYPED(Vfnmadd213), FEINT_TYPED(Vfnmadd231)}, result, in);
      case Primitive::kIfThenElse:
        if (!wide_) return Emit(FEINT_TYPED(Vblendv), result, in[2], in[1], in[0]);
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
  // A call leaves these as they are.
  static constexpr x86::Gp kSlots = x86::rbx;
  static constexpr x86::Gp kScalars = x86::rbp;
  static constexpr x86::Gp kConstants = x86::r12;
  static constexpr x86::Gp kFrame = x86::r13;
  static constexpr x86::Gp kEnd = x86::r14;
  static constexpr x86::Gp kLane = x86::r15;  // in bytes
  static constexpr std::array<x86::Gp, 6> kKept = {kSlots, kScalars, kConstants,
                                                   kFrame, kEnd,     kLane};

  x86::Vec Vector(int index) const {
    return wide_ ? x86::Vec(x86::zmm(index)) : x86::Vec(x86::ymm(index));
  }
  static x86::KReg MaskOf(Place place) { return x86::k(place.index + 1); }

  // An instruction has at most one operand in memory, so rax is free for its address.
  asmjit::Operand OperandOf(Place place) {
    switch (place.kind) {
      case Place::kMaskRegister:
        return MaskOf(place);
      case Place::kLanes:
        if (std::exchange(slot_in_rax_, place.index) != place.index)
          a_.mov(x86::rax, x86::ptr(kSlots, place.index * static_cast<int>(sizeof(void*))));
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
    a_.emitOpArray(id, operands.data(), operands.size());
  }

  // The three forms overwrite their first operand: 1×3+2, 2×1+3 and 2×3+1.
  void MultiplyAdd(std::array<uint32_t, 3> forms, Place result, const std::array<Place, 4>& in) {
    const auto [a, b, c, unused] = in;
    if (result == c) return Emit(forms[2], result, a, b);
    const Place other = result == b ? a : b;
    if (result != a && result != b) Move(result, a);
    if (other.in_register()) return Emit(forms[1], result, other, c);
    Emit(forms[0], result, c, other);
  }

  void Blend(uint32_t id, Place result, const std::array<Place, 4>& in) {
    const asmjit::Operand yes = OperandOf(in[1]);
    a_.k(MaskOf(in[0])).emit(id, Vector(result.index), Vector(in[2].index), yes);
  }

  void IsOdd(Place result, Place value) {
    constexpr int kToSignBit = 31;
    a_.vpslld(scratch_, Vector(value.index), kToSignBit);
    if (wide_) {
      a_.vpmovd2m(MaskOf(result), scratch_);
    } else {
      a_.vpsrad(Vector(result.index), scratch_, kToSignBit);
    }
  }

  void WithFallback(Place result, const std::array<Place, 4>& in, uint64_t op) {
    const Detour& detour =
        detours_.emplace_back(Detour{a_.newLabel(), a_.newLabel(), result, in, op});
    if (wide_) {
      a_.emit(in_float_ ? Inst::kIdKortestw : Inst::kIdKortestb, MaskOf(in[0]), MaskOf(in[0]));
      a_.jnc(detour.start);
    } else {
      constexpr int kAllLanes = 0xff;
      a_.vmovmskps(x86::ecx, Vector(in[0].index));
      a_.cmp(x86::ecx, kAllLanes);
      a_.jne(detour.start);
    }
    if (result != in[1]) Move(result, in[1]);
    a_.bind(detour.back);
    slot_in_rax_ = -1;
  }

  void WriteDetour(const Detour& detour) {
    a_.bind(detour.start);
    slot_in_rax_ = -1;
    for (int i = 0; i < std::ssize(detour.in); ++i) {
      if (detour.in[i].kind == Place::kMaskRegister) {
        a_.emit(in_float_ ? Inst::kIdVpmovm2d : Inst::kIdVpmovm2q, scratch_, MaskOf(detour.in[i]));
      } else {
        a_.emit(Inst::kIdVmovaps, scratch_, OperandOf(detour.in[i]));
      }
      a_.vmovaps(x86::ptr(kFrame, i * static_cast<int>(kVectorBytes)), scratch_);
    }
    a_.mov(x86::esi, detour.op);
    a_.call(call_fallback_);
    Move(detour.result, {Place::kFrame, 0, kVectorBytes});
    a_.jmp(detour.back);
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
    a_.bind(call_fallback_);
    each_register([&](Place own, Place saved) { Move(saved, own); });
    a_.vzeroupper();
    a_.sub(x86::rsp, kWord);
    a_.mov(x86::rdi, kFrame);
    a_.mov(x86::edx, all.vector_bytes);
    a_.call(x86::qword_ptr(x86::rsp, 2 * kWord));
    a_.add(x86::rsp, kWord);
    each_register([&](Place own, Place saved) { Move(own, saved); });
    a_.ret();
  }

  const bool wide_;
  const bool in_float_;
  const x86::Vec scratch_;
  CodeBuffer buffer_{asmjit::Arch::kX64};
  x86::Assembler a_;
  const asmjit::Label call_fallback_;
  asmjit::Label top_;
  std::vector<Detour> detours_;
  int slot_in_rax_ = -1;
};

}  // namespace

std::unique_ptr<Emitter> MakeX86Emitter(Processor processor, Precision precision) {
  return std::make_unique<X86Emitter>(processor == Processor::kAvx512,
                                      precision == Precision::kFloat);
}

}  // namespace feint::generated_code
