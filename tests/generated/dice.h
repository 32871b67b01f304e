#ifndef FEINT_TESTS_GENERATED_DICE_H_
#define FEINT_TESTS_GENERATED_DICE_H_

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <random>
#include <vector>

namespace feint::generated {

// Seeded random choices.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  uint64_t Bits() { return engine_(); }
  double Fraction() { return std::uniform_real_distribution()(engine_); }
  double Normal() { return std::normal_distribution()(engine_); }
  bool Chance(double probability) { return Fraction() < probability; }

  // Both ends can come.
  int Whole(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }

  // With two decimals, so that a scenario reads easily.
  double Number(double low, double high) {
    return std::round(100 * std::lerp(low, high, Fraction())) / 100;
  }

  template <typename T>
  T OneOf(const std::vector<T>& options) {
    return options[engine_() % options.size()];
  }
  template <typename T>
  T OneOf(std::initializer_list<T> options) {
    return OneOf(std::vector(options));
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace feint::generated

#endif  // FEINT_TESTS_GENERATED_DICE_H_
