#include "server/load/admission.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

namespace feint::server {
namespace {

// The part of one call's memory that counts against the budget.
size_t Counted(size_t bytes) { return bytes - std::min(bytes, Admission::kUncountedBytes); }

}  // namespace

Admission::Admission(int control_places, size_t max_bytes)
    : max_bytes_(max_bytes),
      free_places_{control_places, control_places, kAnalysisPlaces, kRegistryPlaces} {}

absl::StatusOr<std::unique_ptr<Admission::Ticket>> Admission::Admit(CallKind kind) {
  const MutexLock lock(mutex_);
  if (FreePlaces(kind) == 0) {
    ++rejections_.queue;
    return absl::UnavailableError("the server is overloaded: its queue for this call is full");
  }
  --FreePlaces(kind);
  ++tickets_;
  return std::make_unique<Ticket>(*this, kind);
}

void Admission::AwaitIdle(std::stop_token stop) {
  const MutexLock lock(mutex_);
  idle_.wait(mutex_, std::move(stop), [this] {
    mutex_.AssumeHeld();
    return tickets_ == 0;
  });
}

Admission::Rejections Admission::rejections() const {
  const MutexLock lock(mutex_);
  return rejections_;
}

Admission::Ticket::~Ticket() {
  LeavePlace();
  const MutexLock lock(admission_.mutex_);
  admission_.bytes_ -= Counted(bytes_);
  if (--admission_.tickets_ == 0) admission_.idle_.notify_all();
}

absl::Status Admission::Ticket::Reserve(size_t bytes) {
  const MutexLock lock(admission_.mutex_);
  const size_t needed = Counted(bytes_ + bytes);
  if (needed > admission_.max_bytes_) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the call's messages would take ", (needed >> 20) + 1, " MiB of memory; the limit is ",
        admission_.max_bytes_ >> 20, " MiB (--request-memory-mb)"));
  }
  const size_t others = admission_.bytes_ - Counted(bytes_);
  if (others + needed > admission_.max_bytes_) {
    ++admission_.rejections_.memory;
    return absl::UnavailableError(
        "the server is overloaded: other large calls hold its memory (--request-memory-mb)");
  }
  admission_.bytes_ = others + needed;
  bytes_ += bytes;
  return absl::OkStatus();
}

void Admission::Ticket::LeavePlace() {
  const MutexLock lock(admission_.mutex_);
  if (place_) ++admission_.FreePlaces(*place_);
  place_.reset();
}

}  // namespace feint::server
