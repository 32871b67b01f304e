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

// Computes a Product for one tile of paths at a time, through all its layers. The tile's values
// stay in a scratch buffer from the inputs to the last layer. That keeps them in the cache, and
// lets an output reuse an input's register.
template <typename T>
class TiledProduct {
 public:
  using F = Math<T>;
  using V = typename F::V;
  static constexpr size_t kLanes = hn::MaxLanes(F::d);

  // These are sized so that the kLines × kVectors sums, the inputs and one weight fill the
  // processor's registers.
  static constexpr size_t kLines = 6;
  static constexpr size_t kFewerLines = 4;  // for what is left over
  static constexpr size_t kVectors = HWY_TARGET <= HWY_AVX3 || HWY_ARCH_ARM_A64 ? 4 : 2;
  static constexpr size_t kTile = kVectors * kLanes;
  static_assert(kLaneGroup % kTile == 0);

  TiledProduct(const Product& product, const Registers<T>& registers)
      : product_(product), registers_(registers) {
    size_t widest = product.inputs.size();
    for (const Product::Layer& layer : product.layers)
      widest = std::max(widest, layer.lines.size());
    thread_local std::vector<Lanes<T>> memory;
    memory.resize(std::max(memory.size(), BlocksFor(2 * widest * kTile)));
    in_ = reinterpret_cast<T*>(memory.data());
    out_ = in_ + widest * kTile;
  }

  void Run() {
    for (size_t lane = 0; lane < registers_.count; lane += kTile) {
      width_ = 0;
      for (const auto [slot, varying] : product_.inputs) {
        Copy(registers_.slots[slot] + (varying ? lane : 0), varying ? kLanes : 0,
             in_ + width_ * kTile);
        ++width_;
      }
      for (const Product::Layer& layer : product_.layers) {
        const size_t lines = layer.lines.size();
        size_t done = 0;
        for (; done + kLines <= lines; done += kLines) Sum<kLines>(layer, done);
        for (; done + kFewerLines <= lines; done += kFewerLines) Sum<kFewerLines>(layer, done);
        for (; done < lines; ++done) Sum<1>(layer, done);
        std::swap(in_, out_);
        width_ = lines;
      }
      for (size_t i = 0; i < width_; ++i)
        Copy(in_ + i * kTile, kLanes, registers_.slots[product_.outputs[i]] + lane);
    }
  }

 private:
  static HWY_INLINE void Copy(const T* from, size_t stride, T* to) {
    HWY_UNROLL(4)
    for (size_t v = 0; v < kVectors; ++v)
      hn::Store(hn::Load(F::d, from + v * stride), F::d, to + v * kLanes);
  }

  // Computes activation(line · inputs + bias) for kCount lines of a layer, from line `first` on.
  template <size_t kCount>
  HWY_NOINLINE void Sum(const Product::Layer& layer, size_t first) const {
    const Array& array = *registers_.surroundings->arrays[layer.array];
    const T* weights[kCount];
    V sums[kCount][kVectors];
    HWY_UNROLL(8)
    for (size_t i = 0; i < kCount; ++i) {
      weights[i] = array.Line<T>(layer.by_row, layer.lines[first + i]).first;
      const V bias = layer.biases.empty()
                         ? F::K(0)
                         : hn::Load(F::d, registers_.slots[layer.biases[first + i]]);
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v) sums[i][v] = bias;
    }
    const size_t stride = array.Line<T>(layer.by_row, 0).second;
    const T* input = in_;
    const T* const end = in_ + width_ * kTile;
    size_t at = 0;
    do {
      V values[kVectors];
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v) values[v] = hn::Load(F::d, input + v * kLanes);
      HWY_UNROLL(8)
      for (size_t i = 0; i < kCount; ++i) {
        const V weight = hn::Set(F::d, weights[i][at]);
        HWY_UNROLL(4)
        for (size_t v = 0; v < kVectors; ++v)
          sums[i][v] = hn::MulAdd(weight, values[v], sums[i][v]);
      }
      at += stride;
    } while ((input += kTile) != end);
    T* const out = out_ + first * kTile;
    HWY_UNROLL(8)
    for (size_t i = 0; i < kCount; ++i) {
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v)
        hn::Store(sums[i][v], F::d, out + i * kTile + v * kLanes);
    }
    if (layer.activation == Product::Activation::kTanh) Activate<F::Tanh>(out, kCount);
    if (layer.activation == Product::Activation::kRelu) Activate<Relu>(out, kCount);
  }

  static HWY_INLINE V Relu(V x) { return F::Max(x, F::K(0)); }

  // Applies the activation to several vectors at once, since each one is a long chain of dependent
  // operations.
  template <auto kFunction>
  static HWY_NOINLINE void Activate(T* values, size_t lines) {
    for (; lines > 0; --lines, values += kTile) {
      V results[kVectors];
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v)
        results[v] = kFunction(hn::Load(F::d, values + v * kLanes));
      HWY_UNROLL(4)
      for (size_t v = 0; v < kVectors; ++v) hn::Store(results[v], F::d, values + v * kLanes);
    }
  }

  const Product& product_;
  const Registers<T>& registers_;
  T* in_;
  T* out_;
  size_t width_ = 0;  // of `in_`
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
  ApplyToLanes(instruction, registers, reader, std::make_index_sequence<2>());
}

template <typename T>
void MultiplyByArray(const Instruction& instruction, const Registers<T>& registers) {
  TiledProduct<T>(registers.products[instruction.in[0]], registers).Run();
}

template void ReadEntry(const Instruction&, const Registers<float>&);
template void ReadEntry(const Instruction&, const Registers<double>&);
template void MultiplyByArray(const Instruction&, const Registers<float>&);
template void MultiplyByArray(const Instruction&, const Registers<double>&);

}  // namespace feint::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
