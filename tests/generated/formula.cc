#include "tests/generated/formula.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace feint::generated {
namespace {

std::string ShortestText(double number) {
  std::array<char, 32> buffer;
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), number).ptr};
}

template <typename Function>
Formula Combined(std::string text, const Formula& a, const Formula& b, Function function) {
  return {std::move(text), [=](const Moment& at) { return function(a(at), b(at)); }};
}

template <typename Function>
Formula Infix(const Formula& a, const char* sign, const Formula& b, Function function) {
  return Combined("(" + a.text() + sign + b.text() + ")", a, b, function);
}

Formula Call(const std::string& name, const Formula& a, double (*function)(double)) {
  return {name + "(" + a.text() + ")", [=](const Moment& at) { return function(a(at)); }};
}

}  // namespace

Formula::Formula(double number)
    : Formula(ShortestText(number), [=](const Moment&) { return number; }) {}

Formula Formula::Variable(std::string name, Values Moment::*kind, int index) {
  return {std::move(name), [=](const Moment& at) { return (at.*kind)[index]; }};
}

Formula Formula::Time() {
  return {"t", [](const Moment& at) { return at.step; }};
}

Formula operator+(const Formula& a, const Formula& b) { return Infix(a, " + ", b, std::plus()); }
Formula operator-(const Formula& a, const Formula& b) { return Infix(a, " - ", b, std::minus()); }
Formula operator*(const Formula& a, const Formula& b) {
  return Infix(a, " * ", b, std::multiplies());
}
Formula operator/(const Formula& a, const Formula& b) { return Infix(a, " / ", b, std::divides()); }
Formula Exceeds(const Formula& a, const Formula& b) { return Infix(a, " > ", b, std::greater()); }

Formula Max(const Formula& a, const Formula& b) {
  return Combined("max(" + a.text() + ", " + b.text() + ")", a, b,
                  [](double x, double y) { return std::max(x, y); });
}

Formula Hypot(const Formula& a, const Formula& b) {
  return Combined("hypot(" + a.text() + ", " + b.text() + ")", a, b,
                  [](double x, double y) { return std::hypot(x, y); });
}

Formula Abs(const Formula& a) { return Call("abs", a, std::abs); }
Formula Sin(const Formula& a) { return Call("sin", a, std::sin); }
Formula Tanh(const Formula& a) { return Call("tanh", a, std::tanh); }

Formula Square(const Formula& a) {
  return {"(" + a.text() + ")^2", [=](const Moment& at) { return std::pow(a(at), 2); }};
}

Formula Where(const Formula& condition, const Formula& a, const Formula& b) {
  return {"where(" + condition.text() + ", " + a.text() + ", " + b.text() + ")",
          [=](const Moment& at) { return condition(at) != 0 ? a(at) : b(at); }};
}

Values ValuesOf(const FormulaList& formulas, const Moment& at) {
  Values values;
  values.reserve(formulas.size());
  for (const Formula& formula : formulas) values.push_back(formula(at));
  return values;
}

std::string Yaml(const Formula& formula) { return "\"" + formula.text() + "\""; }

std::string Yaml(const FormulaList& formulas) {
  std::string text;
  for (const Formula& formula : formulas) text += (text.empty() ? "" : ", ") + Yaml(formula);
  return "[" + text + "]";
}

}  // namespace feint::generated
