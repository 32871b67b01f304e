#include "feint/host/text_file.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"

namespace feint {
namespace {

absl::Status FileError(const std::filesystem::path& file, int error) {
  const absl::StatusCode code =
      error == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kInvalidArgument;
  return {code, absl::StrCat(file.string(), ": ", std::generic_category().message(error))};
}

// Converts between two Unicode encodings, neither more than twice as long as the other.
std::optional<std::string> Convert(absl::string_view bytes, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  const absl::Cleanup close = [&] { iconv_close(converter); };
  std::string converted(2 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = converted.data();
  size_t in_left = bytes.size();
  size_t out_left = converted.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  if (in_left > 0) return std::nullopt;
  converted.resize(converted.size() - out_left);
  return converted;
}

// The encoding that a byte-order mark or the zeros of a first ASCII letter show. Null is UTF-8.
const char* WideEncoding(absl::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  const auto zero = [&](size_t i) { return i < bytes.size() && bytes[i] == '\0'; };
  if (zero(0) && zero(1)) return "UTF-32BE";
  if (zero(0) || absl::StartsWith(bytes, "\xfe\xff")) return "UTF-16BE";
  if (!zero(1) && !absl::StartsWith(bytes, "\xff\xfe")) return nullptr;
  return zero(2) && zero(3) ? "UTF-32LE" : "UTF-16LE";
}

}  // namespace

absl::StatusOr<std::string> ReadFile(const std::filesystem::path& file, size_t max_bytes) {
  std::FILE* stream = std::fopen(file.c_str(), "rbe");
  if (stream == nullptr) return FileError(file, errno);
  const absl::Cleanup close = [&] { std::fclose(stream); };
  const absl::Status too_large =
      FieldError(file.string(), "the file is larger than ", max_bytes >> 20, " MiB");

  std::string bytes;
  std::error_code no_size;
  if (const size_t size = std::filesystem::file_size(file, no_size); !no_size) {
    if (size > max_bytes) return too_large;
    bytes.reserve(size);
  }
  constexpr size_t kChunkBytes = 1 << 16;
  std::array<char, kChunkBytes> chunk;
  while (const size_t count = std::fread(chunk.data(), 1, chunk.size(), stream)) {
    if (bytes.size() + count > max_bytes) return too_large;
    bytes.append(chunk.data(), count);
  }
  if (std::ferror(stream) != 0) return FileError(file, errno);
  return bytes;
}

absl::StatusOr<std::string> DecodeText(absl::string_view bytes, absl::string_view name) {
  std::optional<std::string> converted;
  if (const char* encoding = WideEncoding(bytes)) {
    converted = Convert(bytes, encoding, "UTF-8");
    if (!converted) return FieldError(name, "the file is not text, or is damaged ", encoding);
    bytes = *converted;
  }
  while (absl::ConsumePrefix(&bytes, "\xef\xbb\xbf")) continue;  // the byte-order mark
  absl::ConsumeSuffix(&bytes, "\x1a");                           // the end-of-file mark of DOS

  std::string text;
  text.reserve(bytes.size() + 2);
  for (size_t i = 0; i < bytes.size(); ++i) {
    const char c = bytes[i];
    if (static_cast<uint8_t>(c) >= ' ' || c == '\n' || c == '\t') {
      text += c;
    } else if (c != '\r') {
      return LineError(name, std::ranges::count(text, '\n') + 1,
                       "the file is not text: it has the byte ", Quote(bytes.substr(i, 1)));
    } else if (i + 1 == bytes.size() || bytes[i + 1] != '\n') {
      text += '\n';
    }
  }
  if (!text.ends_with('\n')) text += '\n';
  return text;
}

bool IsUtf8(absl::string_view text) {
  return std::ranges::all_of(text, absl::ascii_isascii) || Convert(text, "UTF-8", "UTF-16LE");
}

std::optional<double> ParseNumber(absl::string_view text) {
  const bool negative = absl::ConsumePrefix(&text, "-") || absl::ConsumePrefix(&text, "−");
  if (!negative) absl::ConsumePrefix(&text, "+");
  if (absl::EqualsIgnoreCase(text, ".inf")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || text[0] == '-' || std::isnan(value)) {
    return std::nullopt;
  }
  return negative ? -value : value;
}

std::string FormatNumber(double value) {
  std::array<char, 32> digits;
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

}  // namespace feint
