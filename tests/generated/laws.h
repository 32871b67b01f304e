#ifndef FEINT_TESTS_GENERATED_LAWS_H_
#define FEINT_TESTS_GENERATED_LAWS_H_

#include <functional>
#include <string>

#include "tests/generated/dice.h"
#include "tests/generated/formula.h"

namespace feint::generated {

// A law as a scenario states it, and as a robot draws from it.
struct RandomLaw {
  std::string yaml;  // a key and its value, as in "uniform: {...}"
  std::function<Values(const Moment&, Dice&)> draw;
  bool gaussian = false;
  bool discrete = false;
};

// Of any family, or a mixture. It lies about `center`, with a spread of the order of `spread`.
// `lean`, from -1 to 1, shifts the weights of a mixture or a categorical law.
RandomLaw AnyLaw(const FormulaList& center, const Formula& spread, const Formula& lean, Dice& dice);

RandomLaw GaussianLaw(const FormulaList& center, const Formula& spread, Dice& dice);

// One-dimensional, of any family, with a mean of 0. It may be skewed.
RandomLaw CenteredLaw(double spread, Dice& dice);

}  // namespace feint::generated

#endif  // FEINT_TESTS_GENERATED_LAWS_H_
