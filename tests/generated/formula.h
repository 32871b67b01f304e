// Expressions that know both their text, for a scenario file, and their value. So a generated robot
// can be stepped by code that shares nothing with Feint's parser, graph or plant.
#ifndef FEINT_TESTS_GENERATED_FORMULA_H_
#define FEINT_TESTS_GENERATED_FORMULA_H_

#include <functional>
#include <string>
#include <vector>

namespace feint::generated {

using Values = std::vector<double>;

// All that a formula can read.
struct Moment {
  int step = 0;
  Values state;
  Values memory;
  Values action;
  Values disturbance;
  Values gain = {1};  // the true value of the one uncertain parameter
};

class Formula {
 public:
  Formula(double number = 0);  // NOLINT(google-explicit-constructor)
  Formula(std::string text, std::function<double(const Moment&)> value)
      : text_(std::move(text)), value_(std::move(value)) {}

  static Formula Variable(std::string name, Values Moment::*kind, int index);
  static Formula Time();

  // The same value under the name that a scenario has given it.
  Formula Called(std::string name) const { return {std::move(name), value_}; }

  double operator()(const Moment& at) const { return value_(at); }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::function<double(const Moment&)> value_;
};

using FormulaList = std::vector<Formula>;

Formula operator+(const Formula& a, const Formula& b);
Formula operator-(const Formula& a, const Formula& b);
Formula operator*(const Formula& a, const Formula& b);
Formula operator/(const Formula& a, const Formula& b);
Formula Exceeds(const Formula& a, const Formula& b);
Formula Max(const Formula& a, const Formula& b);
Formula Hypot(const Formula& a, const Formula& b);
Formula Abs(const Formula& a);
Formula Sin(const Formula& a);
Formula Tanh(const Formula& a);
Formula Square(const Formula& a);
Formula Where(const Formula& condition, const Formula& a, const Formula& b);

Values ValuesOf(const FormulaList& formulas, const Moment& at);

// As YAML: a quoted string, and a list of those.
std::string Yaml(const Formula& formula);
std::string Yaml(const FormulaList& formulas);

}  // namespace feint::generated

#endif  // FEINT_TESTS_GENERATED_FORMULA_H_
