// A .npy file is a magic string, a version, the length of a header, the header, and the data. The
// header is a Python dict of `descr`, `fortran_order` and `shape`.
#include <bit>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/files/array_formats.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

absl::Status DamagedNpy(absl::string_view how) {
  return absl::InvalidArgumentError(absl::StrCat("the .npy data is damaged: ", how));
}

uint64_t UnsignedFrom(absl::string_view bytes, bool big_endian) {
  uint64_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i)
    value = value << 8 | static_cast<uint8_t>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  return value;
}

// An IEEE 754 half-precision number: a sign bit, 5 bits of exponent and 10 of fraction.
double HalfFrom(uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  double magnitude =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  if (exponent == 31) magnitude = fraction == 0 ? INFINITY : NAN;
  return bits >> 15 != 0 ? -magnitude : magnitude;
}

struct NumberType {
  double Read(absl::string_view bytes) const {
    const uint64_t bits = UnsignedFrom(bytes, big_endian);
    const size_t unused = 64 - 8 * size;
    if (kind == 'i') return static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
    if (kind != 'f') return static_cast<double>(bits);
    if (size == 2) return HalfFrom(bits);
    return size == 4 ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                     : std::bit_cast<double>(bits);
  }

  bool big_endian;
  char kind;    // 'f' for float, 'i' for int, 'u' for unsigned or 'b' for bool
  size_t size;  // in bytes
};

// The header from where the value of a key starts.
absl::string_view ValueOfKey(absl::string_view header, absl::string_view key) {
  const size_t colon = header.find(':', header.find(key));
  return colon == header.npos ? "" : absl::StripLeadingAsciiWhitespace(header.substr(colon + 1));
}

// Reads a `descr` such as '<f8': the byte order, the kind and the size.
absl::StatusOr<NumberType> ParseType(absl::string_view text) {
  if (absl::StartsWith(text, "["))
    return absl::InvalidArgumentError("the array has named fields; save a plain matrix of numbers");
  if (text.size() < 4) return DamagedNpy("it has no type");
  const absl::string_view type = text.substr(1, text.find(text[0], 1) - 1);
  if (absl::StrContains(type, 'O')) {
    return absl::InvalidArgumentError(
        "the array holds pickled Python objects, which are never loaded; save plain arrays of "
        "numbers, as with numpy.savez(file, W1=..., b1=...)");
  }
  if (type.size() != 3 || !absl::StrContains("<>|", type[0]) ||
      !absl::StrContains("fiub", type[1]) ||
      !absl::StrContains(type[1] == 'f' ? "248" : "1248", type[2])) {
    return absl::InvalidArgumentError(absl::StrCat("the array's type is ", Quote(type, 20),
                                                   "; save floats, integers or booleans"));
  }
  return NumberType{type[0] == '>', type[1], static_cast<size_t>(type[2] - '0')};
}

absl::Status ParseShape(absl::string_view text, v1::Array& array) {
  if (!absl::ConsumePrefix(&text, "(")) return DamagedNpy("it has no shape");
  text = text.substr(0, text.find(')'));
  for (const absl::string_view part :
       absl::StrSplit(text, absl::ByAnyChar(", L"), absl::SkipEmpty())) {
    uint32_t size = 0;
    if (!absl::SimpleAtoi(part, &size)) return DamagedNpy("its shape is " + Quote(text));
    if (size == 0) return absl::InvalidArgumentError("the array is empty");
    if (array.shape_size() == 2)
      return absl::InvalidArgumentError(absl::StrCat("the array's shape is ", Quote(text),
                                                     "; reshape it to a vector or a matrix"));
    array.add_shape(size);
  }
  if (array.shape().empty()) array.add_shape(1);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::Array> ParseNpy(absl::string_view bytes) {
  if (!absl::ConsumePrefix(&bytes, kNpyMagic) || bytes.size() < 6)
    return DamagedNpy("it has no header");
  if (bytes[0] < 1 || bytes[0] > 3)
    return absl::InvalidArgumentError(absl::StrCat(
        "the .npy version is ", static_cast<uint8_t>(bytes[0]), ", and only 1 to 3 are known"));
  const size_t length_bytes = bytes[0] == 1 ? 2 : 4;
  const size_t length = UnsignedFrom(bytes.substr(2, length_bytes), /*big_endian=*/false);
  bytes.remove_prefix(2 + length_bytes);
  if (length > bytes.size()) return DamagedNpy("its header is cut short");
  const absl::string_view header = bytes.substr(0, length);
  bytes.remove_prefix(length);

  v1::Array array;
  FEINT_ASSIGN_OR_RETURN(const NumberType type, ParseType(ValueOfKey(header, "descr")));
  FEINT_RETURN_IF_ERROR(ParseShape(ValueOfKey(header, "shape"), array));
  const absl::string_view order = ValueOfKey(header, "fortran_order");
  const bool by_column = absl::StartsWith(order, "True");
  if (!by_column && !absl::StartsWith(order, "False")) return DamagedNpy("it has no order");
  const size_t rows = array.shape(0);
  const size_t columns = array.shape_size() == 2 ? array.shape(1) : 1;
  FEINT_RETURN_IF_ERROR(CheckLimit("the array", rows * columns, limits::kArrayEntries, "entries"));
  if (bytes.size() != rows * columns * type.size) {
    return DamagedNpy(absl::StrCat("it has ", bytes.size(),
                                   " bytes of numbers, and its shape needs ",
                                   rows * columns * type.size));
  }
  array.mutable_values()->Reserve(static_cast<int>(rows * columns));
  for (size_t i = 0; i < rows * columns; ++i) {
    const size_t entry = by_column ? i % columns * rows + i / columns : i;
    array.add_values(type.Read(bytes.substr(entry * type.size, type.size)));
  }
  return array;
}

}  // namespace feint
