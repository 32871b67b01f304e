#include "core/errors/messages.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"

namespace feint {
namespace {

// The length of the printable UTF-8 character that `text` starts with, or 0.
size_t PrintableLength(absl::string_view text) {
  const auto byte = [&](size_t i) { return i < text.size() ? static_cast<uint8_t>(text[i]) : 0; };
  const int lead = byte(0);
  if (lead < 0x80) return lead >= 0x20 && lead != 0x7f ? 1 : 0;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  size_t length = 2;
  if (lead >= 0xe0) length = 3;
  if (lead >= 0xf0) length = 4;
  int code = lead & (0x7f >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xc0) != 0x80) return 0;
    code = code << 6 | (byte(i) & 0x3f);
  }
  // By length. A lower code is an overlong encoding, or a control character.
  constexpr int kLeastCodes[] = {0, 0, 0xa0, 0x800, 0x10000};
  const int least = kLeastCodes[length];
  const bool surrogate = code >= 0xd800 && code < 0xe000;
  return code >= least && code <= 0x10ffff && !surrogate ? length : 0;
}

// Edits between two names, ignoring case. Swapping neighbours is one edit.
size_t EditDistance(absl::string_view a, absl::string_view b) {
  const auto same = [&](size_t i, size_t j) {
    return absl::ascii_tolower(a[i - 1]) == absl::ascii_tolower(b[j - 1]);
  };
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> old(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string Quote(absl::string_view text, size_t max_bytes) {
  std::string quoted = "'";
  while (!text.empty() && quoted.size() <= max_bytes) {
    const size_t length = PrintableLength(text);
    if (length > 0) {
      absl::StrAppend(&quoted, text.substr(0, length));
    } else {
      absl::StrAppendFormat(&quoted, "\\x%02x", static_cast<uint8_t>(text[0]));
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return quoted + (text.empty() ? "'" : "...'");
}

std::string Suggestion(absl::string_view name, std::span<const std::string> known) {
  constexpr size_t kCompared = 64;
  constexpr size_t kListed = 8;
  name = name.substr(0, kCompared);
  const std::string* nearest = nullptr;
  // Fewer edits than half its letters: one edit turns any short name into another.
  size_t least = (name.size() + 1) / 2;
  for (const std::string& candidate : known) {
    const size_t distance = EditDistance(name, absl::string_view(candidate).substr(0, kCompared));
    if (distance < least) {
      least = distance;
      nearest = &candidate;
    }
  }
  if (nearest != nullptr) return absl::StrCat("; did you mean ", Quote(*nearest), "?");

  std::string list;
  for (const std::string& candidate : known.first(std::min(known.size(), kListed))) {
    absl::StrAppend(&list, list.empty() ? "; known: " : ", ", Quote(candidate));
  }
  return known.size() > kListed ? list + ", ..." : list;
}

std::string Indexed(absl::string_view field, size_t index) {
  return absl::StrCat(field, "[", index, "]");
}

std::string Keyed(absl::string_view field, absl::string_view key) {
  const std::string quoted = Quote(key);
  return absl::StrCat(field, ".", quoted == absl::StrCat("'", key, "'") ? key : quoted);
}

absl::Status CheckLimit(absl::string_view field, size_t count, size_t limit,
                        absl::string_view unit) {
  if (count <= limit) return absl::OkStatus();
  return FieldError(field, count, " ", unit, " is more than the limit of ", limit);
}

absl::Status WithContext(absl::string_view context, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(context, ": ", status.message())};
}

absl::Status StatusOfCurrentException() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return absl::UnavailableError("the call ran out of memory");
  } catch (const std::exception& error) {
    constexpr size_t kQuotedBytes = 500;
    return absl::InternalError("the call failed with an exception: " +
                               Quote(error.what(), kQuotedBytes));
  } catch (...) {
    return absl::InternalError("the call failed with an exception");
  }
}

}  // namespace feint
