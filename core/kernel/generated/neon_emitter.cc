// NEON, for the standard calling convention of AArch64.
#include <asmjit/arm.h>
#include <asmjit/arm/a64assembler.h>

#include <utility>

#include "core/kernel/generated/code_buffer.h"
#include "core/kernel/generated/detour.h"
#include "core/kernel/generated/emitter.h"

namespace feint::generated_code {
namespace {

namespace a64 = asmjit::a64;

class NeonEmitter final : public Emitter {
 public:
  explicit NeonEmitter(bool in_float)
      : in_float_(in_float), a_(buffer_.holder()), call_fallback_(a_.newLabel()) {
    WriteCallOfFallback();
  }

  Resources resources() const override { return {kBytes, kScratch.index, 0, false}; }

  size_t BeginLoop() override {
    const size_t start = a_.offset();
    a_.sub(a64::sp, a64::sp, kStackBytes);
    MoveKeptRegisters(Inst::kIdStp, Inst::kIdStp_v);
    a_.mov(kSlots, a64::x0);
    a_.mov(kScalars, a64::x1);
    a_.mov(kConstants, a64::x2);
    a_.mov(kFrame, a64::x3);
    a_.mov(kEnd, a64::x4);
    a_.mov(kFallback, a64::x5);
    a_.mov(kLane, 0);
    a_.bind(top_ = a_.newLabel());
    addressed_slot_ = -1;
    return start;
  }

  void EndLoop(int stride) override {
    a_.add(kLane, kLane, stride);
    a_.cmp(kLane, kEnd);
    a_.b_lo(top_);
    MoveKeptRegisters(Inst::kIdLdp, Inst::kIdLdp_v);
    a_.add(a64::sp, a64::sp, kStackBytes);
    a_.ret(a64::x30);
    for (const Detour& detour : std::exchange(detours_, {})) WriteDetour(detour);
  }

  void Move(Place to, Place from) override {
    if (to == from) return;
    if (!to.in_register()) {
      a_.str(a64::v(from.index).q(), AddressOf(to));
    } else if (!from.in_register()) {
      a_.ldr(a64::v(to.index).q(), AddressOf(from));
    } else {
      a_.mov(Bits(to), Bits(from));
    }
  }

  void Compute(Primitive kind, Place result, const std::array<Place, 4>& in,
               uint64_t immediate) override {
    const auto unary = [&](uint32_t id) { a_.emit(id, Numbers(result), Numbers(in[0])); };
    const auto binary = [&](uint32_t id) {
      a_.emit(id, Numbers(result), Numbers(in[0]), Numbers(in[1]));
    };
    const auto reversed = [&](uint32_t id) {
      a_.emit(id, Numbers(result), Numbers(in[1]), Numbers(in[0]));
    };
    const auto bitwise = [&](uint32_t id) { a_.emit(id, Bits(result), Bits(in[0]), Bits(in[1])); };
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
      case Primitive::kShiftLeft:    return ShiftLeft(result, in[0], immediate);
      case Primitive::kLt:           return reversed(Inst::kIdFcmgt_v);
      case Primitive::kLe:           return reversed(Inst::kIdFcmge_v);
      case Primitive::kEq:           return binary(Inst::kIdFcmeq_v);
      case Primitive::kApproximateReciprocal:     return unary(Inst::kIdFrecpe_v);
      case Primitive::kApproximateReciprocalSqrt: return unary(Inst::kIdFrsqrte_v);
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

  // A call leaves these as they are.
  static constexpr a64::GpX kSlots = a64::x19;
  static constexpr a64::GpX kScalars = a64::x20;
  static constexpr a64::GpX kConstants = a64::x21;
  static constexpr a64::GpX kFrame = a64::x22;
  static constexpr a64::GpX kEnd = a64::x23;
  static constexpr a64::GpX kLane = a64::x24;  // in bytes
  static constexpr a64::GpX kFallback = a64::x25;
  static constexpr a64::GpX kWayBack = a64::x26;
  static constexpr int kStackBytes = 9 * kBytes;

  static a64::VecV Bits(Place place) { return a64::v(place.index).b16(); }
  a64::VecV Numbers(Place place) const {
    return in_float_ ? a64::v(place.index).s4() : a64::v(place.index).d2();
  }

  // To or from the stack, in pairs: x19 to x26, the frame and link registers, and d8 to d15.
  void MoveKeptRegisters(uint32_t of_integers, uint32_t of_doubles) {
    int offset = 0;
    for (const int first : {19, 21, 23, 25, 29})
      a_.emit(of_integers, a64::x(first), a64::x(first + 1),
              a64::ptr(a64::sp, std::exchange(offset, offset + kBytes)));
    for (const int first : {8, 10, 12, 14})
      a_.emit(of_doubles, a64::d(first), a64::d(first + 1),
              a64::ptr(a64::sp, std::exchange(offset, offset + kBytes)));
  }

  // An offset fits an instruction if it is under 4,096 times the size of what is moved.
  a64::Mem At(const a64::GpX& base, int offset, int size) {
    constexpr int kMostUnits = 4096;
    if (offset < kMostUnits * size) return a64::ptr(base, offset);
    a_.mov(a64::x10, offset);
    return a64::ptr(base, a64::x10);
  }

  a64::Mem AddressOf(Place place) {
    constexpr int kPointer = 8;
    if (place.kind == Place::kScalars) return At(kScalars, place.offset, kBytes);
    if (place.kind == Place::kConstants) return At(kConstants, place.offset, kBytes);
    if (place.kind == Place::kFrame) return At(kFrame, place.offset, kBytes);
    if (std::exchange(addressed_slot_, place.index) != place.index) {
      a_.ldr(a64::x9, At(kSlots, place.index * kPointer, kPointer));
      a_.add(a64::x9, a64::x9, kLane);
    }
    return a64::ptr(a64::x9, place.offset);
  }

  // The instruction adds to its result.
  void MultiplyAdd(Primitive kind, Place result, const std::array<Place, 4>& in) {
    const auto [a, b, c, unused] = in;
    const Place sum = result == a || result == b ? kScratch : result;
    if (kind == Primitive::kMulSub) {
      a_.fneg(Numbers(sum), Numbers(c));
    } else {
      Move(sum, c);
    }
    a_.emit(kind == Primitive::kNegMulAdd ? Inst::kIdFmls_v : Inst::kIdFmla_v, Numbers(sum),
            Numbers(a), Numbers(b));
    Move(result, sum);
  }

  void Blend(Place result, const std::array<Place, 4>& in) {
    const auto [mask, yes, no, unused] = in;
    if (result == no) {
      a_.bit(Bits(result), Bits(yes), Bits(mask));
    } else if (result == yes) {
      a_.bif(Bits(result), Bits(no), Bits(mask));
    } else {
      Move(result, mask);
      a_.bsl(Bits(result), Bits(yes), Bits(no));
    }
  }

  void ShiftLeft(Place result, Place value, uint64_t bits) {
    a_.shl(Numbers(result), Numbers(value), bits);
  }

  void IsOdd(Place result, Place value) {
    constexpr int kToSignBit = 31;
    ShiftLeft(result, value, kToSignBit);
    a_.sshr(Numbers(result), Numbers(result), kToSignBit);
  }

  void WithFallback(Place result, const std::array<Place, 4>& in, uint64_t op) {
    const Detour& detour =
        detours_.emplace_back(Detour{a_.newLabel(), a_.newLabel(), result, in, op});
    a_.uminv(a64::s(kScratch.index), a64::v(in[0].index).s4());
    a_.fmov(a64::w10, a64::s(kScratch.index));
    a_.cbz(a64::w10, detour.start);
    Move(result, in[1]);
    a_.bind(detour.back);
    addressed_slot_ = -1;
  }

  void WriteDetour(const Detour& detour) {
    a_.bind(detour.start);
    addressed_slot_ = -1;
    for (int i = 0; i < std::ssize(detour.in); ++i) {
      Move(kScratch, detour.in[i]);
      Move({Place::kFrame, 0, i * static_cast<int>(kVectorBytes)}, kScratch);
    }
    a_.mov(a64::w1, detour.op);
    a_.bl(call_fallback_);
    Move(detour.result, {Place::kFrame, 0, kVectorBytes});
    a_.b(detour.back);
  }

  // A subroutine that calls the Fallback with the op in w1, and keeps all the vectors.
  void WriteCallOfFallback() {
    const auto saved = [](int index) {
      return Place{Place::kFrame, 0, kSavedVectorsAt + index * kBytes};
    };
    a_.bind(call_fallback_);
    for (int i = 0; i < kScratch.index; ++i) Move(saved(i), {Place::kRegister, i});
    a_.mov(kWayBack, a64::x30);
    a_.mov(a64::x0, kFrame);
    a_.mov(a64::w2, kBytes);
    a_.blr(kFallback);
    for (int i = 0; i < kScratch.index; ++i) Move({Place::kRegister, i}, saved(i));
    a_.ret(kWayBack);
  }

  const bool in_float_;
  CodeBuffer buffer_{asmjit::Arch::kAArch64};
  a64::Assembler a_;
  const asmjit::Label call_fallback_;
  asmjit::Label top_;
  std::vector<Detour> detours_;
  int addressed_slot_ = -1;  // whose current lanes x9 points to
};

}  // namespace

std::unique_ptr<Emitter> MakeNeonEmitter(Precision precision) {
  return std::make_unique<NeonEmitter>(precision == Precision::kFloat);
}

}  // namespace feint::generated_code
