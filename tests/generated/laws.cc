#include "tests/generated/laws.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace feint::generated {
namespace {

constexpr int kDeepestMixture = 2;

// offset + scale × noise, entry by entry.
RandomLaw Affine(std::string yaml, const FormulaList& offset, const FormulaList& scale,
                 double (*noise)(Dice&)) {
  return {std::move(yaml), [=](const Moment& at, Dice& dice) {
            Values values = ValuesOf(offset, at);
            for (size_t i = 0; i < values.size(); ++i) values[i] += scale[i](at) * noise(dice);
            return values;
          }};
}

RandomLaw Independent(const FormulaList& mean, const FormulaList& stddev) {
  RandomLaw law =
      Affine(absl::StrCat("gaussian: {mean: ", Yaml(mean), ", stddev: ", Yaml(stddev), "}"), mean,
             stddev, [](Dice& dice) { return dice.Normal(); });
  law.gaussian = true;
  return law;
}

RandomLaw Correlated(const FormulaList& mean, const Formula& spread, double correlation) {
  const Formula variance = Square(spread);
  const Formula shared = correlation * variance;
  const auto draw = [=](const Moment& at, Dice& dice) {
    const double first = dice.Normal();
    const double second =
        correlation * first + std::sqrt(1 - correlation * correlation) * dice.Normal();
    return Values{mean[0](at) + spread(at) * first, mean[1](at) + spread(at) * second};
  };
  return {absl::StrCat("gaussian: {mean: ", Yaml(mean), ", covariance: [", Yaml({variance, shared}),
                       ", ", Yaml({shared, variance}), "]}"),
          draw, /*gaussian=*/true};
}

RandomLaw UniformLaw(const FormulaList& center, const Formula& half_width) {
  FormulaList low;
  FormulaList high;
  for (const Formula& middle : center) {
    low.push_back(middle - half_width);
    high.push_back(middle + half_width);
  }
  return Affine(absl::StrCat("uniform: {low: ", Yaml(low), ", high: ", Yaml(high), "}"), low,
                FormulaList(center.size(), 2 * half_width),
                [](Dice& dice) { return dice.Fraction(); });
}

RandomLaw LaplaceLaw(const FormulaList& center, const Formula& scale) {
  const FormulaList scales(center.size(), scale);
  return Affine(absl::StrCat("laplace: {mean: ", Yaml(center), ", scale: ", Yaml(scales), "}"),
                center, scales, [](Dice& dice) {
                  const double size = -std::log1p(-dice.Fraction());
                  return dice.Chance(0.5) ? size : -size;
                });
}

size_t ByWeight(const Values& weights, Dice& dice) {
  double left = dice.Fraction() * std::accumulate(weights.begin(), weights.end(), 0.0);
  size_t index = 0;
  while (index + 1 < weights.size() && left >= weights[index]) left -= weights[index++];
  return index;
}

RandomLaw CategoricalLaw(const std::vector<FormulaList>& values, const FormulaList& weights) {
  std::vector<std::string> rows;
  rows.reserve(values.size());
  for (const FormulaList& value : values) rows.push_back(Yaml(value));
  return {.yaml = absl::StrCat("categorical: {values: [", absl::StrJoin(rows, ", "),
                               "], weights: ", Yaml(weights), "}"),
          .draw =
              [=](const Moment& at, Dice& dice) {
                return ValuesOf(values[ByWeight(ValuesOf(weights, at), dice)], at);
              },
          .discrete = true};
}

RandomLaw MixtureLaw(const std::vector<RandomLaw>& parts, const FormulaList& weights) {
  std::vector<std::string> entries;
  bool discrete = true;
  for (size_t i = 0; i < parts.size(); ++i) {
    entries.push_back(absl::StrCat("{weight: ", Yaml(weights[i]), ", ", parts[i].yaml, "}"));
    discrete = discrete && parts[i].discrete;
  }
  return {.yaml = absl::StrCat("mixture: [", absl::StrJoin(entries, ", "), "]"),
          .draw =
              [=](const Moment& at, Dice& dice) {
                return parts[ByWeight(ValuesOf(weights, at), dice)].draw(at, dice);
              },
          .discrete = discrete};
}

FormulaList Weights(int count, const Formula& lean, Dice& dice) {
  FormulaList weights;
  for (int i = 0; i < count; ++i) weights.emplace_back(dice.Number(0.2, 2));
  if (dice.Chance(0.3)) weights[0] = weights[0] * (1 + 0.8 * lean);
  return weights;
}

FormulaList Near(FormulaList center, Dice& dice) {
  for (Formula& entry : center) entry = entry + dice.Number(-1, 1);
  return center;
}

RandomLaw NestedLaw(const FormulaList& center, const Formula& spread, const Formula& lean,
                    int depth, Dice& dice) {
  const int count = dice.Whole(2, 3);
  switch (dice.Whole(0, depth == 0 ? 6 : (depth < kDeepestMixture ? 5 : 4))) {
    case 0:
    case 1:
      return GaussianLaw(center, spread, dice);
    case 2:
      return UniformLaw(center, 1.5 * spread);
    case 3:
      return LaplaceLaw(center, 0.7 * spread);
    case 4: {
      const FormulaList about = dice.Chance(0.6) ? FormulaList(center.size()) : center;
      std::vector<FormulaList> values(count);
      for (FormulaList& value : values) value = Near(about, dice);
      return CategoricalLaw(values, Weights(count, lean, dice));
    }
    default: {
      std::vector<RandomLaw> parts(count);
      for (RandomLaw& part : parts) {
        const FormulaList own_center = Near(center, dice);
        part = NestedLaw(own_center, dice.Number(0.5, 1.2) * spread, lean, depth + 1, dice);
      }
      return MixtureLaw(parts, Weights(count, lean, dice));
    }
  }
}

}  // namespace

RandomLaw AnyLaw(const FormulaList& center, const Formula& spread, const Formula& lean,
                 Dice& dice) {
  return NestedLaw(center, spread, lean, 0, dice);
}

RandomLaw GaussianLaw(const FormulaList& center, const Formula& spread, Dice& dice) {
  if (center.size() == 2 && dice.Chance(0.4))
    return Correlated(center, spread, dice.OneOf({-0.6, 0.3, 0.8}));
  FormulaList stddev(center.size(), spread);
  if (center.size() == 2 && dice.Chance(0.15)) stddev[1] = 0;
  return Independent(center, stddev);
}

RandomLaw CenteredLaw(double spread, Dice& dice) {
  const FormulaList zero(1);
  const RandomLaw skewed = CategoricalLaw({{-spread / 2}, {2 * spread}}, {4, 1});
  return dice.OneOf({Independent(zero, {spread}), UniformLaw(zero, 2 * spread),
                     LaplaceLaw(zero, spread), skewed,
                     MixtureLaw({Independent(zero, {spread}), skewed}, {3, 1})});
}

}  // namespace feint::generated
