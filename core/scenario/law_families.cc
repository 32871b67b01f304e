#include "core/scenario/law_families.h"

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/covariance.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

using Texts = google::protobuf::RepeatedPtrField<std::string>;

// Reduces a law's message to the common form, with one method for each family.
class LawCompiler {
 public:
  LawCompiler(const std::vector<Variable>& drawn, Dependence forbidden, FormulaBuilder& builder)
      : drawn_(drawn),
        dimension_(drawn.back().first + drawn.back().size),
        forbidden_(forbidden),
        builder_(builder),
        graph_(builder.graph()) {}

  absl::StatusOr<Law> Compile(const v1::Law& law, const std::string& field, size_t depth) {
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
    FEINT_ASSIGN_OR_RETURN(const std::vector<Nodes> rows,
                           Rows(law.covariance(), matrix, dimension_));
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
    FEINT_RETURN_IF_ERROR(CheckComponents(field, law.values_size()));
    FEINT_ASSIGN_OR_RETURN(const std::vector<Nodes> values, Rows(law.values(), field + ".values"));
    FEINT_RETURN_IF_ERROR(CheckComponents(field, values.size()));
    FEINT_ASSIGN_OR_RETURN(const std::vector<Tensor> given,
                           ParseEach(law.weights(), field + ".weights"));
    const Nodes weights = given.empty() ? Nodes(values.size(), graph_.Constant(1)) : Joined(given);
    if (weights.size() != values.size()) {
      return FieldError(field + ".weights", "has ", weights.size(), " weights for ", values.size(),
                        " values");
    }
    Law result;
    for (size_t k = 0; k < values.size(); ++k) {
      result.components.push_back(
          {.probability = builder_.NonNegative(Indexed(field + ".weights", k), weights[k]),
           .center = values[k]});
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
      FEINT_ASSIGN_OR_RETURN(Law inner, Compile(part, Indexed(field, k), depth));
      for (Law::Component& component : inner.components) {
        component.probability = graph_.Mul(component.probability, weight);
        result.components.push_back(std::move(component));
      }
      FEINT_RETURN_IF_ERROR(CheckComponents(field, result.components.size()));
    }
    return Normalized(std::move(result), field);
  }

  static absl::Status CheckCount(const std::string& field, size_t count, size_t needed,
                                 const char* unit) {
    if (count == needed) return absl::OkStatus();
    return FieldError(field, "has ", count, " ", unit, " but needs ", needed,
                      ", one for each value that the law draws");
  }

  static absl::Status CheckComponents(const std::string& field, size_t count) {
    return CheckLimit(field, count, limits::kLawComponents, "values and laws");
  }

  // Parses each text as a scalar or a vector.
  absl::StatusOr<std::vector<Tensor>> ParseEach(const Texts& texts, const std::string& field) {
    std::vector<Tensor> values;
    size_t entries = 0;
    for (const std::string& text : texts) {
      const std::string place = Indexed(field, values.size());
      FEINT_ASSIGN_OR_RETURN(values.emplace_back(), builder_.ParseTensor(place, text, forbidden_));
      if (values.back().rank() == 2)
        return FieldError(place, Quote(text, kQuotedExpressionBytes), " has the shape ",
                          ToString(values.back().shape), ", but this needs a vector");
      entries += values.back().size();
      FEINT_RETURN_IF_ERROR(CheckLimit(field, entries, limits::kTerms, "entries"));
    }
    return values;
  }

  static Nodes Joined(const std::vector<Tensor>& values) {
    Nodes entries;
    for (const Tensor& value : values)
      entries.insert(entries.end(), value.entries.begin(), value.entries.end());
    return entries;
  }

  // One node for each entry that the law draws. If there is one expression for each variable, a
  // scalar stands for all the entries of its variable.
  absl::StatusOr<Nodes> Entries(const Texts& texts, const std::string& field) {
    FEINT_ASSIGN_OR_RETURN(std::vector<Tensor> values, ParseEach(texts, field));
    if (values.size() == drawn_.size() && Joined(values).size() != dimension_) {
      for (size_t i = 0; i < values.size(); ++i) {
        if (values[i].rank() == 0)
          values[i] = Tensor::Vector(Nodes(drawn_[i].size, values[i].entries[0]));
      }
    }
    Nodes entries = Joined(values);
    FEINT_RETURN_IF_ERROR(CheckCount(field, entries.size(), dimension_, "entries"));
    return entries;
  }

  // Rows of the law's dimension, as lists or as one expression. `count`, if not 0, is how many.
  absl::StatusOr<std::vector<Nodes>> Rows(
      const google::protobuf::RepeatedPtrField<v1::Expressions>& lists, const std::string& field,
      size_t count = 0) {
    std::vector<Nodes> rows;
    if (lists.size() == 1 && lists[0].values_size() == 1) {
      const std::string& text = lists[0].values(0);
      FEINT_ASSIGN_OR_RETURN(const Tensor all,
                             builder_.ParseTensor(field + "[0][0]", text, forbidden_));
      if (all.rank() == 2 && all.shape[1] != static_cast<int>(dimension_))
        return FieldError(field, Quote(text, kQuotedExpressionBytes), " has the shape ",
                          ToString(all.shape), ", but this needs rows of (", dimension_, ")");
      for (size_t i = 0; (all.rank() == 2 || dimension_ == 1) && i < all.size(); i += dimension_)
        rows.emplace_back(&all.entries[i], &all.entries[i] + dimension_);
    }
    if (count > 0)
      FEINT_RETURN_IF_ERROR(
          CheckCount(field, rows.empty() ? lists.size() : rows.size(), count, "rows"));
    if (!rows.empty()) return rows;
    for (const v1::Expressions& list : lists) {
      FEINT_ASSIGN_OR_RETURN(Nodes entries, Entries(list.values(), Indexed(field, rows.size())));
      rows.push_back(std::move(entries));
    }
    return rows;
  }

  absl::StatusOr<NodeId> Weight(const std::string& text, const std::string& field) {
    FEINT_ASSIGN_OR_RETURN(const NodeId weight, builder_.Parse(field, text, forbidden_));
    return builder_.NonNegative(field, weight);
  }

  // A diagonal factor, whose scales must not be negative. `rule`, if given, words that error.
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

  const std::vector<Variable>& drawn_;
  const size_t dimension_;
  const Dependence forbidden_;
  FormulaBuilder& builder_;
  Graph& graph_;
};

}  // namespace

absl::StatusOr<Law> CompileLaw(const v1::Law& law, const std::string& field,
                               const std::vector<Variable>& drawn, Dependence forbidden,
                               FormulaBuilder& builder) {
  if (!law.weight().empty()) {
    return FieldError(field + ".weight", "only the laws of a mixture have a weight");
  }
  return LawCompiler(drawn, forbidden, builder).Compile(law, field, 0);
}

}  // namespace feint
