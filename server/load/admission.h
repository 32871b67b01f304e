#ifndef FEINT_SERVER_LOAD_ADMISSION_H_
#define FEINT_SERVER_LOAD_ADMISSION_H_

#include <array>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stop_token>

#include "absl/status/statusor.h"
#include "feint/host/mutex.h"

namespace feint::server {

// A call in progress takes up one place. Each kind of call has places of its own, so a flood of one
// kind cannot lock out another.
enum class CallKind { kAction, kBatch, kAnalysis, kRegistry };

// Bounds the calls in progress and the memory that their messages hold. Thread-safe.
class Admission {
 public:
  static constexpr int kAnalysisPlaces = 16;
  static constexpr int kRegistryPlaces = 64;

  // What each call may hold outside the memory budget: large calls cannot lock out small ones.
  static constexpr size_t kUncountedBytes = 64 << 10;

  // One accepted call's place and memory, given back on destruction.
  class Ticket {
   public:
    Ticket(Admission& admission, CallKind kind) : admission_(admission), place_(kind) {}
    Ticket(const Ticket&) = delete;
    ~Ticket();

    // Adds to the call's memory. UNAVAILABLE if other calls hold too much, and INVALID_ARGUMENT if
    // it would never fit.
    absl::Status Reserve(size_t bytes);

    // Frees the place while the answer, which still holds memory, is being sent.
    void LeavePlace();

   private:
    Admission& admission_;
    std::optional<CallKind> place_ ABSL_GUARDED_BY(admission_.mutex_);
    size_t bytes_ ABSL_GUARDED_BY(admission_.mutex_) = 0;
  };

  struct Rejections {
    uint64_t queue = 0;
    uint64_t memory = 0;
  };

  // Actions have `control_places`, and so have batches.
  Admission(int control_places, size_t max_bytes);

  // UNAVAILABLE if every place of that kind is taken.
  absl::StatusOr<std::unique_ptr<Ticket>> Admit(CallKind kind);

  // Returns once no ticket exists, or on `stop`.
  void AwaitIdle(std::stop_token stop);

  Rejections rejections() const;

 private:
  int& FreePlaces(CallKind kind) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return free_places_[static_cast<size_t>(kind)];
  }

  const size_t max_bytes_;
  std::condition_variable_any idle_;

  mutable Mutex mutex_;
  std::array<int, 4> free_places_ ABSL_GUARDED_BY(mutex_);  // by CallKind
  int tickets_ ABSL_GUARDED_BY(mutex_) = 0;
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  Rejections rejections_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace feint::server

#endif  // FEINT_SERVER_LOAD_ADMISSION_H_
