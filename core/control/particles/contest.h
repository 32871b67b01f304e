#ifndef FEINT_CORE_CONTROL_PARTICLES_CONTEST_H_
#define FEINT_CORE_CONTROL_PARTICLES_CONTEST_H_

#include <deque>
#include <span>
#include <vector>

#include "core/control/particles/resampled_paths.h"

namespace feint {

// Tries a block of each kind of path, and spends the other paths on the kind that did best. All
// kinds have the same target, and a kind that suits the problem badly finds too little weight. So
// the losers are set aside: to average them in would only lower the estimate of Z.
class Contest {
 public:
  // The kinds are, in order: resampled paths of the first program; `whole`, which are not
  // resampled; and those of the other programs. The arguments must outlive this.
  Contest(std::span<const RolloutProgram* const> resampled, const PathSampler& whole,
          const Problem& problem, const TimedState& start)
      : programs_(resampled), whole_(whole), problem_(problem), start_(start) {}

  // Tries no more kinds than there are whole blocks of samples. So a call that a deadline cut short
  // can be replayed by asking for the number of paths that it rolled.
  absl::Status Run(TallyOptions options, Executor& executor);

  // The winner's paths and tally. These and the accessors below are valid once Run has succeeded.
  const PathSampler& paths() const { return *entrants_[winner_].paths; }
  const Tally& tally() const { return entrants_[winner_].tally; }

  // The number of paths that the losers rolled.
  uint64_t set_aside() const { return kBlock * (entrants_.size() - 1); }

  // The program of the winner, or null if that is the whole paths.
  const RolloutProgram* program() const { return ProgramOf(winner_); }

  // By how many nats its first block found more weight than any other.
  double lead() const { return lead_; }

  // Null unless the whole paths were tried.
  const Tally* tally_of_whole() const {
    return entrants_.size() > kWhole ? &entrants_[kWhole].tally : nullptr;
  }

 private:
  static constexpr size_t kWhole = 1;

  struct Entrant {
    const PathSampler* paths;
    Tally tally;
  };

  const RolloutProgram* ProgramOf(size_t kind) const {
    return kind == kWhole ? nullptr : programs_[kind < kWhole ? kind : kind - 1];
  }
  absl::Status TryKinds(size_t kinds, const TallyOptions& options, Executor& executor);

  const std::span<const RolloutProgram* const> programs_;
  const PathSampler& whole_;
  const Problem& problem_;
  const TimedState& start_;
  std::deque<ResampledPaths> resampled_;
  std::vector<Entrant> entrants_;
  size_t winner_ = 0;
  double lead_ = kInfinity;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_PARTICLES_CONTEST_H_
