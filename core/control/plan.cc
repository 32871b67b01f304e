#include "core/control/plan.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace feint {
namespace {

constexpr uint32_t kFormat = 1;

struct Header {
  uint32_t format;
  uint32_t step;
  uint32_t pending;
};

// FNV-1a. It guards against mistakes, not against forgery: any plan leaves the target unchanged.
uint32_t Checksum(absl::string_view revision, absl::string_view body) {
  uint32_t hash = 0x811c9dc5;
  for (const absl::string_view part : {revision, body}) {
    for (const char byte : part) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x01000193;
  }
  return hash;
}

template <typename T>
void Append(const T* values, size_t count, std::string& bytes) {
  if (count > 0) bytes.append(reinterpret_cast<const char*>(values), count * sizeof(T));
}

template <typename T>
T Take(absl::string_view& bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof(T));
  bytes.remove_prefix(sizeof(T));
  return value;
}

}  // namespace

std::string Plan::Encode(absl::string_view revision) const {
  std::string bytes;
  const Header header{kFormat, step, pending};
  Append(&header, 1, bytes);
  Append(shifts.data(), shifts.size(), bytes);
  const uint32_t checksum = Checksum(revision, bytes);
  Append(&checksum, 1, bytes);
  return bytes;
}

absl::StatusOr<Plan> Plan::Decode(absl::string_view bytes, absl::string_view revision) {
  constexpr size_t kLongest = size_t{2} << 20;
  constexpr float kLargestShift = 1e4;
  const auto foreign = [] {
    return absl::InvalidArgumentError("it is damaged, or belongs to another scenario or revision");
  };
  if (bytes.size() < sizeof(Header) + sizeof(uint32_t) || bytes.size() > kLongest ||
      bytes.size() % sizeof(float) != 0) {
    return foreign();
  }
  absl::string_view body = bytes.substr(0, bytes.size() - sizeof(uint32_t));
  bytes.remove_prefix(body.size());
  if (Take<uint32_t>(bytes) != Checksum(revision, body)) return foreign();
  const auto header = Take<Header>(body);
  if (header.format != kFormat) return foreign();

  Plan plan{header.step, header.pending, std::vector<float>(body.size() / sizeof(float))};
  for (float& shift : plan.shifts) {
    shift = Take<float>(body);
    if (!(std::abs(shift) <= kLargestShift)) return foreign();
  }
  return plan;
}

}  // namespace feint
