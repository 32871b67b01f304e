// The figures of reports. One that has nothing to show has no charts.
#ifndef FEINT_CLIENT_JOBS_REPORT_FIGURES_H_
#define FEINT_CLIENT_JOBS_REPORT_FIGURES_H_

#include <array>
#include <map>
#include <string>
#include <vector>

#include "client/jobs/backend.h"
#include "client/jobs/report/page.h"
#include "feint/host/episodes.h"
#include "feint/host/fit.h"

namespace feint::jobs {

// More paths than this in one chart only hide each other.
inline constexpr size_t kDrawnPaths = 100;

// Okabe and Ito's palette, which colour-blind readers can tell apart.
inline constexpr char kReferenceColor[] = "#333333";
inline const char* PolicyColor(size_t index) {
  constexpr std::array kColors = {"#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#d55e00"};
  return kColors[index % kColors.size()];
}

inline std::string WeightLabel(double kl_weight) { return "λ = " + Number(kl_weight); }

// What a simulation knows of an episode besides its path. See Episode.
struct Events {
  std::vector<int> fallback_steps;
  std::vector<int> violating_steps;
  std::map<std::string, std::vector<double>> stage_terms;
  std::map<std::string, std::vector<EstimateAtStep>> estimates;
};

// Episodes that are drawn together.
struct Group {
  std::string label;
  const char* color;
  // Follows the label in the title of the group's own chart.
  std::string note;
  // With their costs.
  std::vector<v1::Path> paths;
  // For each path, or for none: what each step adds to the log-likelihood ratio, and to the sum of
  // log path weights.
  std::vector<std::vector<double>> step_llrs;
  std::vector<std::vector<double>> log_path_weights;
  // For each path, or for none.
  std::vector<Events> events;
};

// Paths over the surroundings and the goal or, where there is no plane, the states over time.
// Moving shapes are where the scenario puts them at the request's step. `chosen` is empty, or
// names the plane's two states.
Figure PathsFigure(const Model& model, const v1::ComputeActionRequest& request,
                   const std::vector<std::string>& chosen, const std::vector<Group>& groups);

absl::Status CheckPlane(const v1::Scenario& scenario, const std::vector<std::string>& chosen);

// Each episode's p-values, against the threshold.
Figure VerdictsFigure(const v1::AuditResponse& response);

// Each state and control over time.
Figure StatesFigure(const v1::Scenario& scenario, const std::vector<Group>& groups);

// Each named term of the stage cost over time.
Figure TermsFigure(const std::vector<Group>& groups);

// What the estimator believed of each parameter over time, beside the truth.
Figure EstimatesFigure(const std::vector<Group>& groups);

// Each logged state over time, beside the model's before and after a fit.
Figure FitFigure(const v1::Scenario& scenario, const Fit& fit);

// The log-likelihood ratio over time, with its spread.
Figure RatioFigure(const std::vector<Group>& groups);

// A response's points and more weights around them, which this evaluates, in order of divergence.
using TradeOffs = std::vector<v1::EvaluateResponse::Point>;
TradeOffs TradeCurve(const Backend& backend, v1::EvaluateRequest request,
                     const v1::EvaluateResponse& response);

// Cost against divergence, and the ROC curves, for a response with `return_roc`.
Figure TradeFigure(const v1::EvaluateResponse& response, const TradeOffs& curve);

// One reference that a supervisor might hand out.
struct Order {
  std::string label;
  const v1::EvaluateResponse* response;
  TradeOffs curve;
};

// What an agent gains against each reference, and how soon that gets it caught.
Figure GainFigure(const std::vector<Order>& orders);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_FIGURES_H_
