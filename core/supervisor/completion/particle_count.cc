#include "core/supervisor/completion/particle_count.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

// The smoother is nearly right for normal laws, and only a guide for others.
constexpr int kLeastOfNormalLaws = 16;
constexpr int kLeastOfOtherLaws = 64;
constexpr int kMostParticles = 512;
constexpr int kFactorOnRetry = 8;

// A discrete law cannot make up for an error in the start or in a parameter, so some particle must
// have those nearly right from the first. A last try has more of them, if its paths fit in memory.
constexpr int kParticlesOfLastTry = kFactorOnRetry * kMostParticles;
constexpr int64_t kMostEntriesOfLastTry = 4'000'000;

// Particles for each unit of unevenness of a step × √(steps in the log). Where the bias was
// greatest among generated scenarios, 3 to 4 of them left one standard error of it.
constexpr double kParticlesPerUnitOfBias = 5;

}  // namespace

std::vector<int> ParticleCount::Tries(bool laws_are_normal, int64_t path_entries) const {
  const double of_a_step = steps_drawn_ > 0 ? unevenness_ / static_cast<double>(steps_drawn_) : 0;
  const double needed = kParticlesPerUnitOfBias * of_a_step * std::sqrt(steps_in_log_);
  const int least = laws_are_normal ? kLeastOfNormalLaws : kLeastOfOtherLaws;
  const int first = static_cast<int>(std::clamp<double>(needed, least, kMostParticles));
  std::vector<int> tries = {first, std::min(kFactorOnRetry * first, kMostParticles)};
  if (!laws_are_normal && kParticlesOfLastTry * path_entries <= kMostEntriesOfLastTry)
    tries.push_back(kParticlesOfLastTry);
  return tries;
}

void ParticleCount::Add(const DrawnPath& drawn) {
  steps_drawn_ += drawn.inputs.cols();
  unevenness_ += drawn.unevenness;
}

}  // namespace feint
