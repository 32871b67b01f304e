#include "core/control/plan.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

constexpr size_t kMaxSealedBytes = size_t{3} << 20;

// A plan with a larger shift, in standard deviations, or a larger share is taken to be damaged.
constexpr double kMaxShift = 1e4;
constexpr float kMaxFraction = 1.001F;

// FNV-1a. It guards against mistakes, not against forgery: any plan leaves the target unchanged.
uint32_t Checksum(absl::string_view revision, absl::string_view body) {
  uint32_t hash = 0x811c9dc5;
  for (const absl::string_view part : {revision, body}) {
    for (const char byte : part) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x01000193;
  }
  return hash;
}

}  // namespace

std::string Seal(const google::protobuf::MessageLite& message, absl::string_view revision) {
  Sealed sealed;
  sealed.set_contents(message.SerializeAsString());
  sealed.set_checksum(Checksum(revision, sealed.contents()));
  return sealed.SerializeAsString();
}

bool Unseal(absl::string_view bytes, absl::string_view revision,
            google::protobuf::MessageLite& message) {
  Sealed sealed;
  return bytes.size() <= kMaxSealedBytes && sealed.ParseFromArray(bytes.data(), bytes.size()) &&
         sealed.checksum() == Checksum(revision, sealed.contents()) &&
         message.ParseFromString(sealed.contents());
}

absl::StatusOr<Plan> DecodePlan(absl::string_view bytes, absl::string_view revision) {
  const auto bounded = [](float shift) { return std::abs(shift) <= kMaxShift; };
  const auto fraction = [](float value) { return value >= 0 && value <= kMaxFraction; };
  const auto finite = [](double value) { return std::isfinite(value); };
  Plan plan;
  if (Unseal(bytes, revision, plan) && std::ranges::all_of(plan.shifts(), bounded) &&
      std::ranges::all_of(plan.mean_shifts(), bounded) &&
      std::ranges::all_of(plan.memory(), finite) && fraction(plan.shrinkage()) &&
      std::ranges::all_of(plan.shares(), fraction)) {
    return plan;
  }
  return absl::InvalidArgumentError(
      "it is damaged, or belongs to another scenario, revision or release of Feint");
}

}  // namespace feint
