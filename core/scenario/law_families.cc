#include "core/scenario/law_families.h"

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/covariance.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

using Texts = google::protobuf::RepeatedPtrField<std::string>;

// One method per family.
class LawCompiler {
 public:
  LawCompiler(size_t dimension, Dependence forbidden, FormulaBuilder& builder)
      : dimension_(dimension), forbidden_(forbidden), builder_(builder), graph_(builder.graph()) {}

  absl::StatusOr<Law> Any(const v1::Law& law, const std::string& field, size_t depth) {
    switch (law.kind_case()) {
      case v1::Law::kGaussian:
        return Gaussian(law.gaussian(), field + ".gaussian");
      case v1::Law::kUniform:
        return Uniform(law.uniform(), field + ".uniform");
      case v1::Law::kLaplace:
        return Laplace(law.laplace(), field + ".laplace");
      case v1::Law::kCategorical:
        return Categorical(law.categorical(), field + ".categorical");
      case v1::Law::kMixture:
        return Mixture(law.mixture(), field + ".mixture", depth + 1);
      case v1::Law::KIND_NOT_SET:
        break;
    }
    return FieldError(field, "needs one of gaussian, uniform, laplace, categorical or mixture");
  }

 private:
  absl::StatusOr<Law> Gaussian(const v1::Gaussian& law, const std::string& field) {
    if (law.stddev().empty() == law.covariance().empty()) {
      return FieldError(field, "needs either stddev or covariance");
    }
    FEINT_ASSIGN_OR_RETURN(Nodes mean, Entries(law.mean(), field + ".mean"));
    if (law.covariance().empty()) {
      FEINT_ASSIGN_OR_RETURN(const Nodes stddev, Entries(law.stddev(), field + ".stddev"));
      return Single(NoiseKind::kNormal, std::move(mean), Diagonal(stddev, field + ".stddev"));
    }
    const std::string matrix = field + ".covariance";
    FEINT_RETURN_IF_ERROR(CheckCount(matrix, law.covariance_size(), "rows"));
    std::vector<Nodes> rows;
    for (const v1::Expressions& row : law.covariance()) {
      FEINT_ASSIGN_OR_RETURN(Nodes entries, Entries(row.values(), Indexed(matrix, rows.size())));
      rows.push_back(std::move(entries));
    }
    return Single(NoiseKind::kNormal, std::move(mean), FactorCovariance(rows, matrix, builder_));
  }

  absl::StatusOr<Law> Uniform(const v1::Uniform& law, const std::string& field) {
    FEINT_ASSIGN_OR_RETURN(Nodes low, Entries(law.low(), field + ".low"));
    FEINT_ASSIGN_OR_RETURN(Nodes widths, Entries(law.high(), field + ".high"));
    for (size_t i = 0; i < dimension_; ++i) widths[i] = graph_.Sub(widths[i], low[i]);
    return Single(NoiseKind::kUniform, std::move(low),
                  Diagonal(widths, field + ".high", "high - low must be finite and not negative"));
  }

  absl::StatusOr<Law> Laplace(const v1::Laplace& law, const std::string& field) {
    FEINT_ASSIGN_OR_RETURN(Nodes mean, Entries(law.mean(), field + ".mean"));
    FEINT_ASSIGN_OR_RETURN(const Nodes scale, Entries(law.scale(), field + ".scale"));
    return Single(NoiseKind::kLaplace, std::move(mean), Diagonal(scale, field + ".scale"));
  }

  absl::StatusOr<Law> Categorical(const v1::Categorical& law, const std::string& field) {
    if (law.values().empty()) return FieldError(field + ".values", "needs at least one value");
    if (!law.weights().empty() && law.weights_size() != law.values_size()) {
      return FieldError(field + ".weights", "has ", law.weights_size(), " weights for ",
                        law.values_size(), " values");
    }
    FEINT_RETURN_IF_ERROR(CheckComponents(field, law.values_size()));
    Law result;
    for (int k = 0; k < law.values_size(); ++k) {
      Law::Component& component = result.components.emplace_back();
      FEINT_ASSIGN_OR_RETURN(component.center,
                             Entries(law.values(k).values(), Indexed(field + ".values", k)));
      FEINT_ASSIGN_OR_RETURN(
          component.probability,
          Weight(law.weights().empty() ? "1" : law.weights(k), Indexed(field + ".weights", k)));
    }
    return Normalized(std::move(result), field + ".weights");
  }

  absl::StatusOr<Law> Mixture(const v1::Mixture& law, const std::string& field, size_t depth) {
    FEINT_RETURN_IF_ERROR(CheckLimit(field, depth, limits::kLawNesting, "nested mixtures"));
    if (law.components().empty()) return FieldError(field, "needs at least one law");
    Law result;
    for (int k = 0; k < law.components_size(); ++k) {
      const v1::Law& part = law.components(k);
      if (part.weight().empty()) return FieldError(Indexed(field, k), "needs a weight");
      FEINT_ASSIGN_OR_RETURN(const NodeId weight,
                             Weight(part.weight(), Indexed(field, k) + ".weight"));
      FEINT_ASSIGN_OR_RETURN(Law inner, Any(part, Indexed(field, k), depth));
      for (Law::Component& component : inner.components) {
        component.probability = graph_.Mul(component.probability, weight);
        result.components.push_back(std::move(component));
      }
      FEINT_RETURN_IF_ERROR(CheckComponents(field, result.components.size()));
    }
    return Normalized(std::move(result), field);
  }

  absl::Status CheckCount(const std::string& field, size_t count, const char* unit) const {
    if (count == dimension_) return absl::OkStatus();
    return FieldError(field, "has ", count, " ", unit, " but needs ", dimension_,
                      ", one for each value that the law draws");
  }

  static absl::Status CheckComponents(const std::string& field, size_t count) {
    return CheckLimit(field, count, limits::kLawComponents, "values and laws");
  }

  absl::StatusOr<Nodes> Entries(const Texts& texts, const std::string& field) {
    FEINT_RETURN_IF_ERROR(CheckCount(field, texts.size(), "entries"));
    Nodes entries(dimension_);
    for (size_t i = 0; i < dimension_; ++i) {
      FEINT_ASSIGN_OR_RETURN(entries[i], builder_.Parse(Indexed(field, i), texts[i], forbidden_));
    }
    return entries;
  }

  absl::StatusOr<NodeId> Weight(const std::string& text, const std::string& field) {
    FEINT_ASSIGN_OR_RETURN(const NodeId weight, builder_.Parse(field, text, forbidden_));
    return builder_.NonNegative(field, weight);
  }

  template <typename... Rule>
  std::vector<Nodes> Diagonal(const Nodes& scales, const std::string& field, const Rule&... rule) {
    std::vector<Nodes> factor;
    for (size_t i = 0; i < dimension_; ++i) {
      factor.emplace_back(i, graph_.Constant(0));
      factor[i].push_back(builder_.NonNegative(Indexed(field, i), scales[i], rule...));
    }
    return factor;
  }

  Law Single(NoiseKind noise, Nodes center, std::vector<Nodes> factor) {
    return {{{graph_.Constant(1), noise, std::move(center), std::move(factor)}}};
  }

  Law Normalized(Law law, const std::string& field) {
    const NodeId zero = graph_.Constant(0);
    NodeId total = zero;
    for (const Law::Component& component : law.components) {
      total = graph_.Add(total, component.probability);
    }
    builder_.Require({field, "the weights must have a positive sum",
                      graph_.Apply(Op::kLess, zero, total), total});
    for (Law::Component& component : law.components) {
      component.probability = graph_.Div(component.probability, total);
    }
    return law;
  }

  const size_t dimension_;
  const Dependence forbidden_;
  FormulaBuilder& builder_;
  Graph& graph_;
};

}  // namespace

absl::StatusOr<Law> CompileLaw(const v1::Law& law, const std::string& field, size_t dimension,
                               Dependence forbidden, FormulaBuilder& builder) {
  if (!law.weight().empty()) {
    return FieldError(field + ".weight", "only the laws of a mixture have a weight");
  }
  return LawCompiler(dimension, forbidden, builder).Any(law, field, 0);
}

}  // namespace feint
