#ifndef FEINT_CORE_GEOMETRY_ARRAY_H_
#define FEINT_CORE_GEOMETRY_ARRAY_H_

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace feint {

// An immutable matrix of numbers, row by row, in both precisions. A vector has one column.
class Array {
 public:
  // `values` is not empty, has no NaN, and fills whole rows. -0 becomes 0.
  Array(std::span<const double> values, int columns)
      : doubles_(values.begin(), values.end()),
        rows_(static_cast<int>(values.size()) / columns),
        columns_(columns) {
    // -0 + 0 is +0.
    for (double& value : doubles_) value += 0.0;
    floats_.assign(doubles_.begin(), doubles_.end());
    extremes_ = std::ranges::minmax(doubles_);
  }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double least() const { return extremes_.min; }
  double greatest() const { return extremes_.max; }

  template <typename T>
  const T* data() const {
    if constexpr (std::is_same_v<T, float>) {
      return floats_.data();
    } else {
      return doubles_.data();
    }
  }

  // The first entry of a row or of a column, and how far apart its entries are.
  template <typename T>
  std::pair<const T*, size_t> Line(bool row, size_t index) const {
    return {data<T>() + (row ? index * columns_ : index), row ? 1 : columns_};
  }

  // NaN unless both indices are whole and in range.
  double At(double row, double column) const {
    if (!IsIndex(row, rows_) || !IsIndex(column, columns_))
      return std::numeric_limits<double>::quiet_NaN();
    return doubles_[static_cast<size_t>(row * columns_ + column)];
  }

  // Linear between rows, and constant beyond the first and the last.
  double Between(double row, double column) const {
    row = std::clamp<double>(row, 0, rows_ - 1);
    const double whole = std::floor(row);
    const double before = At(whole, column);
    if (row == whole) return before;
    return (1 - (row - whole)) * before + (row - whole) * At(whole + 1, column);
  }

  static bool IsIndex(double index, int size) {
    return index >= 0 && index < size && index == std::floor(index);
  }

 private:
  std::vector<double> doubles_;
  std::vector<float> floats_;
  int rows_;
  int columns_;
  std::ranges::minmax_result<double> extremes_;
};

}  // namespace feint

#endif  // FEINT_CORE_GEOMETRY_ARRAY_H_
