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

// Particles for each unit of unevenness of a step × √(steps in the log). Where the bias was
// greatest among generated scenarios, 3 to 4 of them left one standard error of it.
constexpr double kParticlesPerUnitOfBias = 5;

}  // namespace

std::array<int, 2> ParticleCount::Tries(bool laws_are_normal) const {
  const double of_a_step = steps_drawn_ > 0 ? unevenness_ / static_cast<double>(steps_drawn_) : 0;
  const double needed = kParticlesPerUnitOfBias * of_a_step * std::sqrt(steps_in_log_);
  const int least = laws_are_normal ? kLeastOfNormalLaws : kLeastOfOtherLaws;
  const int first = static_cast<int>(std::clamp<double>(needed, least, kMostParticles));
  return {first, std::min(kFactorOnRetry * first, kMostParticles)};
}

void ParticleCount::Add(const DrawnPath& drawn) {
  steps_drawn_ += drawn.inputs.cols();
  unevenness_ += drawn.unevenness;
}

}  // namespace feint
