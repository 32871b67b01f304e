// The instructions that read arrays.
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/arrays.cc"
#include "hwy/foreach_target.h"
// What follows is compiled once per instruction set.
#include "core/kernel/loops-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace feint::HWY_NAMESPACE {
namespace {

// A product for a tile of paths at a time. The tile's inputs are first copied side by side, which
// keeps them in the L1 cache, and lets an output take an input's register.
template <typename T>
class TiledProduct {
 public:
  using V = typename Math<T>::V;
  static constexpr typename Math<T>::D d{};
  static constexpr size_t kLanes = hn::MaxLanes(d);

  // The sums of kOutputs × kVectors, one input and one weight fill the processor's registers.
  static constexpr size_t kOutputs = 6;
  static constexpr size_t kVectors = HWY_TARGET <= HWY_AVX3 || HWY_ARCH_ARM_A64 ? 4 : 2;
  static constexpr size_t kTile = kVectors * kLanes;
  static_assert(kBlock % kTile == 0);

  TiledProduct(const Instruction& instruction, const Registers<T>& registers)
      : registers_(registers),
        product_(registers.products[instruction.in[0]]),
        array_(*registers.surroundings->arrays[instruction.subject]),
        by_row_(instruction.opcode == static_cast<Opcode>(Op::kRowProduct)) {
    thread_local std::vector<Lanes<T>> memory;
    memory.resize(std::max(memory.size(), BlocksFor(product_.inputs.size() * kTile)));
    tile_ = reinterpret_cast<T*>(memory.data());
  }

  void Run() const {
    for (size_t lane = 0; lane < registers_.count; lane += kTile) {
      Pack(lane);
      size_t done = 0;
      const size_t outputs = product_.outputs.size();
      for (; done + kOutputs <= outputs; done += kOutputs) Sum<kOutputs>(done, lane);
      for (; done + 4 <= outputs; done += 4) Sum<4>(done, lane);
      for (; done + 2 <= outputs; done += 2) Sum<2>(done, lane);
      if (done < outputs) Sum<1>(done, lane);
    }
  }

 private:
  void Pack(size_t lane) const {
    T* to = tile_;
    for (const Product::Input& input : product_.inputs) {
      const T* from = registers_.slots[input.slot] + (input.varying ? lane : 0);
      const size_t stride = input.varying ? kLanes : 0;
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v)
        hn::Store(hn::Load(d, from + v * stride), d, to + v * kLanes);
      to += kTile;
    }
  }

  template <size_t kCount>
  HWY_NOINLINE void Sum(size_t first, size_t lane) const {
    const T* weights[kCount];
    V sums[kCount][kVectors];
    HWY_UNROLL(8)
    for (size_t i = 0; i < kCount; ++i) {
      weights[i] = array_.Line<T>(by_row_, product_.outputs[first + i].line).first;
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v) sums[i][v] = hn::Zero(d);
    }
    const size_t stride = array_.Line<T>(by_row_, 0).second;
    const T* const end = tile_ + product_.inputs.size() * kTile;
    size_t at = 0;
    for (const T* input = tile_; input != end; input += kTile, at += stride) {
      V values[kVectors];
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v) values[v] = hn::Load(d, input + v * kLanes);
      HWY_UNROLL(8)
      for (size_t i = 0; i < kCount; ++i) {
        const V weight = hn::Set(d, weights[i][at]);
        HWY_UNROLL(4)
        for (size_t v = 0; v < kVectors; ++v)
          sums[i][v] = hn::MulAdd(weight, values[v], sums[i][v]);
      }
    }
    HWY_UNROLL(8)
    for (size_t i = 0; i < kCount; ++i) {
      T* out = registers_.slots[product_.outputs[first + i].slot] + lane;
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v) hn::Store(sums[i][v], d, out + v * kLanes);
    }
  }

  const Registers<T>& registers_;
  const Product& product_;
  const Array& array_;
  const bool by_row_;
  T* tile_;
};

// Array::At and Array::Between. An array has under 2^24 entries, so float holds every index.
template <typename T>
struct ArrayReader {
  using F = Math<T>;
  using V = typename F::V;

  HWY_INLINE V At(V row, V column) const {
    const auto is_index = [](V index, int size) HWY_ATTR {
      return hn::And(F::Within(index, 0, size - 1), hn::Eq(index, F::Floor(index)));
    };
    const auto valid = hn::And(is_index(row, array.rows()), is_index(column, array.columns()));
    const V entry = hn::IfThenElseZero(valid, hn::MulAdd(row, F::K(array.columns()), column));
    const V value = hn::GatherIndex(F::d, array.data<T>(), hn::ConvertTo(typename F::DI(), entry));
    return F::Pick(valid, value, F::K(kNaN));
  }

  HWY_INLINE V operator()(V row, V column) const {
    if (!between) return At(row, column);
    row = F::Clamp(row, F::K(0), F::K(array.rows() - 1));
    const V whole = F::Floor(row);
    const V share = hn::Sub(row, whole);
    const V before = At(whole, column);
    const V after = hn::Mul(share, At(hn::Add(whole, F::K(1)), column));
    return F::Pick(hn::Eq(row, whole), before, hn::MulAdd(hn::Sub(F::K(1), share), before, after));
  }

  const Array& array;
  bool between;
};

}  // namespace

template <typename T>
void ReadEntry(const Instruction& instruction, const Registers<T>& registers) {
  const ArrayReader<T> reader{*registers.surroundings->arrays[instruction.subject],
                              instruction.opcode == static_cast<Opcode>(Op::kInterp)};
  Sweep(instruction, registers, reader, std::make_index_sequence<2>());
}

template <typename T>
void MultiplyByArray(const Instruction& instruction, const Registers<T>& registers) {
  TiledProduct<T>(instruction, registers).Run();
}

template void ReadEntry(const Instruction&, const Registers<float>&);
template void ReadEntry(const Instruction&, const Registers<double>&);
template void MultiplyByArray(const Instruction&, const Registers<float>&);
template void MultiplyByArray(const Instruction&, const Registers<double>&);

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
