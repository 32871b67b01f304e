// Summaries of streams of numbers, in constant memory.
#ifndef FEINT_CLIENT_JOBS_STATISTICS_H_
#define FEINT_CLIENT_JOBS_STATISTICS_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace feint::jobs {

// The mean and spread, by Welford's update. The spread of fewer than two numbers, or of infinite
// ones, is NaN.
class Moments {
 public:
  void Add(double value) {
    if (count_ == 0) first_ = value;
    sum_ += value;
    ++count_;
    const double before = offset_;
    offset_ += (value - first_ - before) / count_;
    squares_ += (value - first_ - before) * (value - first_ - offset_);
  }

  double mean() const { return sum_ / count_; }
  double stddev() const { return count_ < 2 ? NAN : std::sqrt(std::abs(squares_) / (count_ - 1)); }
  double standard_error() const { return stddev() / std::sqrt(count_); }

 private:
  double count_ = 0;
  double sum_ = 0;
  double first_ = 0;
  // The mean minus the first value. Working relative to that gives equal numbers a spread of
  // exactly 0.
  double offset_ = 0;
  double squares_ = 0;  // the sum of squared deviations from the mean
};

// Quantiles of durations from 1 µs up, rounded up by at most 0.5%.
class Histogram {
 public:
  void Add(double seconds) {
    const size_t bucket = std::ceil(std::log(std::max(seconds / kLeast, 1.0)) / kLogRatio);
    if (bucket >= counts_.size()) counts_.resize(bucket + 1);
    ++counts_[bucket];
    ++total_;
    max_ = std::max(max_, seconds);
  }

  // The least duration that `fraction` of them do not exceed, or 0 if there are none.
  double Quantile(double fraction) const {
    uint64_t seen = 0;
    for (size_t bucket = 0; bucket < counts_.size(); ++bucket) {
      seen += counts_[bucket];
      if (seen >= fraction * total_) return std::min(kLeast * std::exp(bucket * kLogRatio), max_);
    }
    return 0;
  }

 private:
  // Bucket i ends at kLeast × exp(i × kLogRatio) seconds.
  static constexpr double kLeast = 1e-6;
  static constexpr double kLogRatio = 0.00498;  // just under log(1.005)

  std::vector<uint64_t> counts_;
  uint64_t total_ = 0;
  double max_ = 0;
};

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_STATISTICS_H_
