#ifndef FEINT_CORE_CONTROL_WARNINGS_H_
#define FEINT_CORE_CONTROL_WARNINGS_H_

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace feint {

template <typename T>
class Diagnosed;

// Reasons to doubt a result, for people to read. A call may make thousands of estimates, so only
// the first warning on each topic is kept.
class Warnings {
 public:
  struct Warning {
    std::string topic;
    std::string text;
  };

  void Add(std::string topic, std::string text);

  // Adds another result's warnings, with `context` before each. A new context is a new topic.
  void Merge(const Warnings& other, const std::string& context = "");

  // Takes a result's warnings and returns its value, which there is no other way to reach.
  template <typename T>
  absl::StatusOr<T> Collect(absl::StatusOr<Diagnosed<T>> result, const std::string& context = "") {
    if (!result.ok()) return result.status();
    Merge(result->warnings_, context);
    return std::move(result->value_);
  }

  const std::vector<Warning>& list() const { return list_; }

 private:
  std::vector<Warning> list_;
};

// A result together with its warnings.
template <typename T>
class Diagnosed {
 public:
  explicit Diagnosed(T value, Warnings warnings = {})
      : value_(std::move(value)), warnings_(std::move(warnings)) {}

 private:
  friend class Warnings;

  T value_;
  Warnings warnings_;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_WARNINGS_H_
