// NEON, for the standard calling convention of AArch64.
#include <asmjit/arm.h>
#include <asmjit/arm/a64assembler.h>

#include <utility>

#include "core/kernel/generated/code_buffer.h"
#include "core/kernel/generated/emitter.h"
#include "core/kernel/generated/fallback_stub.h"

namespace feint::generated_code {
namespace {

namespace a64 = asmjit::a64;

class NeonEmitter final : public Emitter {
 public:
  explicit NeonEmitter(bool in_float)
      : in_float_(in_float), assembler_(buffer_.holder()), call_fallback_(assembler_.newLabel()) {
    WriteCallOfFallback();
  }

  Resources resources() const override {
    return {.vector_bytes = kBytes,
            .registers = kScratch.index,
            .mask_registers = 0,
            .reads_memory = false};
  }

  size_t BeginLoop() override {
    const size_t start = assembler_.offset();
    assembler_.sub(a64::sp, a64::sp, kStackBytes);
    MoveCalleeSavedRegisters(Inst::kIdStp, Inst::kIdStp_v);
    assembler_.mov(kSlots, a64::x0);
    assembler_.mov(kScalars, a64::x1);
    assembler_.mov(kConstants, a64::x2);
    assembler_.mov(kFrame, a64::x3);
    assembler_.mov(kEnd, a64::x4);
    assembler_.mov(kFallback, a64::x5);
    assembler_.mov(kLane, 0);
    loop_top_ = assembler_.newLabel();
    assembler_.bind(loop_top_);
    addressed_slot_ = -1;
    return start;
  }

  void EndLoop(int stride) override {
    assembler_.add(kLane, kLane, stride);
    assembler_.cmp(kLane, kEnd);
    assembler_.b_lo(loop_top_);
    MoveCalleeSavedRegisters(Inst::kIdLdp, Inst::kIdLdp_v);
    assembler_.add(a64::sp, a64::sp, kStackBytes);
    assembler_.ret(a64::x30);
    for (const FallbackStub& stub : std::exchange(stubs_, {})) WriteFallbackStub(stub);
  }

  void Move(Place to, Place from) override {
    if (to == from) return;
    if (!to.in_register()) {
      assembler_.str(a64::v(from.index).q(), AddressOf(to));
    } else if (!from.in_register()) {
      assembler_.ldr(a64::v(to.index).q(), AddressOf(from));
    } else {
      assembler_.mov(Bits(to), Bits(from));
    }
  }

  void Compute(Primitive kind, Place result, const std::array<Place, 4>& in,
               uint64_t immediate) override {
    const auto unary = [&](uint32_t id) { assembler_.emit(id, Numbers(result), Numbers(in[0])); };
    const auto binary = [&](uint32_t id) {
      assembler_.emit(id, Numbers(result), Numbers(in[0]), Numbers(in[1]));
    };
    const auto reversed = [&](uint32_t id) {
      assembler_.emit(id, Numbers(result), Numbers(in[1]), Numbers(in[0]));
    };
    const auto bitwise = [&](uint32_t id) {
      assembler_.emit(id, Bits(result), Bits(in[0]), Bits(in[1]));
    };
    // clang-format off
    switch (kind) {
      case Primitive::kAdd:          return binary(Inst::kIdFadd_v);
      case Primitive::kSub:          return binary(Inst::kIdFsub_v);
      case Primitive::kMul:          return binary(Inst::kIdFmul_v);
      case Primitive::kDiv:          return binary(Inst::kIdFdiv_v);
      case Primitive::kMin:          return binary(Inst::kIdFminnm_v);
      case Primitive::kMax:          return binary(Inst::kIdFmaxnm_v);
      case Primitive::kSqrt:         return unary(Inst::kIdFsqrt_v);
      case Primitive::kFloor:        return unary(Inst::kIdFrintm_v);
      case Primitive::kBothMasks:
      case Primitive::kAnd:          return bitwise(Inst::kIdAnd_v);
      case Primitive::kEitherMask:
      case Primitive::kOr:           return bitwise(Inst::kIdOrr_v);
      case Primitive::kXor:          return bitwise(Inst::kIdEor_v);
      case Primitive::kAddIntegers:  return binary(Inst::kIdAdd_v);
      case Primitive::kSubIntegers:  return binary(Inst::kIdSub_v);
      case Primitive::kShiftLeft:    return Shift(Inst::kIdShl_v, result, in[0], immediate);
      case Primitive::kShiftRight:   return Shift(Inst::kIdUshr_v, result, in[0], immediate);
      case Primitive::kShiftRightSigned: return Shift(Inst::kIdSshr_v, result, in[0], immediate);
      case Primitive::kToFloat:      return unary(Inst::kIdScvtf_v);
      case Primitive::kRotateRight:
      case Primitive::kTernaryLogic: return;  // only code for AVX-512 has these
      case Primitive::kLt:           return reversed(Inst::kIdFcmgt_v);
      case Primitive::kLe:           return reversed(Inst::kIdFcmge_v);
      case Primitive::kEq:           return binary(Inst::kIdFcmeq_v);
      case Primitive::kApproximateReciprocal: return unary(Inst::kIdFrecpe_v);
      case Primitive::kMulAdd:
      case Primitive::kMulSub:
      case Primitive::kNegMulAdd:    return MultiplyAdd(kind, result, in);
      case Primitive::kIfThenElse:   return Blend(result, in);
      case Primitive::kIsOdd:        return IsOdd(result, in[0]);
      case Primitive::kWithFallback: return WithFallback(result, in, immediate);
      case Primitive::kConstant:
      case Primitive::kScalar:
      case Primitive::kLoad:
      case Primitive::kStore:        return;  // these are moves
    }
    // clang-format on
  }

  std::vector<uint8_t> Finish() override { return buffer_.Bytes(); }

 private:
  using Inst = a64::Inst;

  static constexpr int kBytes = 16;
  static constexpr Place kScratch = {Place::kRegister, 31};

  // The loop's arguments and position are in callee-saved registers, which a call of the Fallback
  // preserves.
  static constexpr a64::GpX kSlots = a64::x19;
  static constexpr a64::GpX kScalars = a64::x20;
  static constexpr a64::GpX kConstants = a64::x21;
  static constexpr a64::GpX kFrame = a64::x22;
  static constexpr a64::GpX kEnd = a64::x23;
  static constexpr a64::GpX kLane = a64::x24;  // in bytes
  static constexpr a64::GpX kFallback = a64::x25;
  static constexpr a64::GpX kReturnAddress = a64::x26;
  static constexpr int kStackBytes = 9 * kBytes;  // nine pairs of callee-saved registers

  static a64::VecV Bits(Place place) { return a64::v(place.index).b16(); }
  a64::VecV Numbers(Place place) const {
    return in_float_ ? a64::v(place.index).s4() : a64::v(place.index).d2();
  }

  // To or from the stack, in pairs: x19 to x26, the frame and link registers, and d8 to d15.
  void MoveCalleeSavedRegisters(uint32_t of_integers, uint32_t of_doubles) {
    int offset = 0;
    for (const int first : {19, 21, 23, 25, 29})
      assembler_.emit(of_integers, a64::x(first), a64::x(first + 1),
                      a64::ptr(a64::sp, std::exchange(offset, offset + kBytes)));
    for (const int first : {8, 10, 12, 14})
      assembler_.emit(of_doubles, a64::d(first), a64::d(first + 1),
                      a64::ptr(a64::sp, std::exchange(offset, offset + kBytes)));
  }

  // An offset fits an instruction if it is under 4,096 times the size of what is moved.
  a64::Mem At(const a64::GpX& base, int offset, int size) {
    constexpr int kMostUnits = 4096;
    if (offset < kMostUnits * size) return a64::ptr(base, offset);
    assembler_.mov(a64::x10, offset);
    return a64::ptr(base, a64::x10);
  }

  a64::Mem AddressOf(Place place) {
    constexpr int kPointer = 8;
    if (place.kind == Place::kScalars) return At(kScalars, place.offset, kBytes);
    if (place.kind == Place::kConstants) return At(kConstants, place.offset, kBytes);
    if (place.kind == Place::kFrame) return At(kFrame, place.offset, kBytes);
    if (std::exchange(addressed_slot_, place.index) != place.index) {
      assembler_.ldr(a64::x9, At(kSlots, place.index * kPointer, kPointer));
      assembler_.add(a64::x9, a64::x9, kLane);
    }
    return a64::ptr(a64::x9, place.offset);
  }

  // NEON's multiply-add accumulates into its destination, so the addend is moved there first.
  void MultiplyAdd(Primitive kind, Place result, const std::array<Place, 4>& in) {
    const auto [a, b, c, unused] = in;
    const Place sum = result == a || result == b ? kScratch : result;
    if (kind == Primitive::kMulSub) {
      assembler_.fneg(Numbers(sum), Numbers(c));
    } else {
      Move(sum, c);
    }
    assembler_.emit(kind == Primitive::kNegMulAdd ? Inst::kIdFmls_v : Inst::kIdFmla_v, Numbers(sum),
                    Numbers(a), Numbers(b));
    Move(result, sum);
  }

  void Blend(Place result, const std::array<Place, 4>& in) {
    const auto [mask, yes, no, unused] = in;
    if (result == no) {
      assembler_.bit(Bits(result), Bits(yes), Bits(mask));
    } else if (result == yes) {
      assembler_.bif(Bits(result), Bits(no), Bits(mask));
    } else {
      Move(result, mask);
      assembler_.bsl(Bits(result), Bits(yes), Bits(no));
    }
  }

  void Shift(uint32_t id, Place result, Place value, uint64_t bits) {
    assembler_.emit(id, Numbers(result), Numbers(value), asmjit::Imm(bits));
  }

  void IsOdd(Place result, Place value) {
    constexpr int kToSignBit = 31;
    Shift(Inst::kIdShl_v, result, value, kToSignBit);
    Shift(Inst::kIdSshr_v, result, result, kToSignBit);
  }

  void WithFallback(Place result, const std::array<Place, 4>& in, uint64_t op) {
    const FallbackStub& stub = stubs_.emplace_back(
        FallbackStub{assembler_.newLabel(), assembler_.newLabel(), result, in, op});
    assembler_.uminv(a64::s(kScratch.index), a64::v(in[0].index).s4());
    assembler_.fmov(a64::w10, a64::s(kScratch.index));
    assembler_.cbz(a64::w10, stub.start);
    Move(result, in[1]);
    assembler_.bind(stub.back);
    addressed_slot_ = -1;
  }

  void WriteFallbackStub(const FallbackStub& stub) {
    assembler_.bind(stub.start);
    addressed_slot_ = -1;
    for (int i = 0; i < std::ssize(stub.in); ++i) {
      Move(kScratch, stub.in[i]);
      Move({Place::kFrame, 0, i * static_cast<int>(kVectorBytes)}, kScratch);
    }
    assembler_.mov(a64::w1, stub.op);
    assembler_.bl(call_fallback_);
    Move(stub.result, {Place::kFrame, 0, kVectorBytes});
    assembler_.b(stub.back);
  }

  // A subroutine that calls the Fallback with the op in w1, and keeps all the vectors.
  void WriteCallOfFallback() {
    const auto saved = [](int index) {
      return Place{Place::kFrame, 0, kSavedVectorsAt + index * kBytes};
    };
    assembler_.bind(call_fallback_);
    for (int i = 0; i < kScratch.index; ++i) Move(saved(i), {Place::kRegister, i});
    assembler_.mov(kReturnAddress, a64::x30);
    assembler_.mov(a64::x0, kFrame);
    assembler_.mov(a64::w2, kBytes);
    assembler_.blr(kFallback);
    for (int i = 0; i < kScratch.index; ++i) Move({Place::kRegister, i}, saved(i));
    assembler_.ret(kReturnAddress);
  }

  const bool in_float_;
  CodeBuffer buffer_{asmjit::Arch::kAArch64};
  a64::Assembler assembler_;
  const asmjit::Label call_fallback_;
  asmjit::Label loop_top_;
  std::vector<FallbackStub> stubs_;
  int addressed_slot_ = -1;  // whose current lanes x9 points to
};

}  // namespace

std::unique_ptr<Emitter> MakeNeonEmitter(Precision precision) {
  return std::make_unique<NeonEmitter>(precision == Precision::kFloat);
}

}  // namespace feint::generated_code
