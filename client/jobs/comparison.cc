#include "client/jobs/comparison.h"

#include <algorithm>

#include "client/jobs/evaluation_report.h"
#include "client/jobs/output/progress.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/limits.h"

namespace feint::jobs {

std::string Comparison::LabelOf(const v1::EvaluateResponse& run) const {
  return absl::StrCat(parameter, " = ", run.parameters().at(parameter));
}

std::vector<std::string> Comparison::Warnings() const {
  std::vector<std::string> warnings;
  for (const v1::EvaluateResponse& run : runs) {
    for (const std::string& warning : run.warnings())
      warnings.push_back(LabelOf(run) + ": " + warning);
  }
  return warnings;
}

absl::StatusOr<Comparison> Compare(const Backend& backend, v1::EvaluateRequest request,
                                   const std::string& parameter, std::span<const double> values) {
  if (!backend.scenario().parameters().contains(parameter)) {
    std::vector<std::string> names;
    for (const auto& [name, value] : backend.scenario().parameters()) names.push_back(name);
    std::ranges::sort(names);
    return FieldError("vary", "the scenario has no parameter ", Quote(parameter),
                      Suggestion(parameter, names));
  }
  if (values.empty()) return FieldError("vary", "needs at least one value");
  FEINT_RETURN_IF_ERROR(CheckLimit("vary", values.size(), limits::kVariedValues, "values"));
  Comparison comparison{parameter};
  Progress progress("evaluating");
  for (const double value : values) {
    (*request.mutable_parameters())[parameter] = value;
    const auto report = [&](double done) {
      progress.Set((static_cast<double>(comparison.runs.size()) + done) /
                   static_cast<double>(values.size()));
    };
    absl::StatusOr<v1::EvaluateResponse> run = backend.Evaluate(request, {.progress = report});
    FEINT_RETURN_IF_ERROR(WithContext(absl::StrCat("at ", parameter, " = ", value), run.status()));
    // An older server does not repeat the parameters in its response.
    *run->mutable_parameters() = request.parameters();
    comparison.runs.push_back(*std::move(run));
  }
  return comparison;
}

Table DescribeComparison(const Comparison& comparison) {
  Table all;
  for (const v1::EvaluateResponse& run : comparison.runs) {
    Table table = DescribeEvaluation(run);
    // Row 0 is the heading, which is kept only from the first run.
    for (size_t row = all.empty() ? 0 : 1; row < table.size(); ++row) {
      table[row].insert(
          table[row].begin(),
          row == 0 ? comparison.parameter : Number(run.parameters().at(comparison.parameter)));
      all.push_back(std::move(table[row]));
    }
  }
  return all;
}

Page ComparisonReport(const Backend& backend, v1::EvaluateRequest request,
                      const Comparison& comparison) {
  Page page("Evaluation", backend.scenario(), backend.request());
  page.table = DescribeComparison(comparison);
  page.warnings = comparison.Warnings();
  std::vector<ComparedReference> references;
  std::vector<Figure> trades;
  for (const v1::EvaluateResponse& run : comparison.runs) {
    *request.mutable_parameters() = run.parameters();
    references.push_back({comparison.LabelOf(run), &run, TradeCurve(backend, request, run)});
    trades.push_back(TradeFigure(run, references.back().curve));
    trades.back().title += " at " + references.back().label;
  }
  page.figures = {GainFigure(references)};
  page.figures.insert(page.figures.end(), trades.begin(), trades.end());
  return page;
}

}  // namespace feint::jobs
