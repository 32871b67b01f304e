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
#include "feint/host/plane.h"

namespace feint::jobs {

// More paths than this in one chart only hide each other.
inline constexpr size_t kDrawnPaths = 100;

// Okabe and Ito's palette, which colour-blind readers can tell apart.
inline constexpr char kReferenceColor[] = "#333333";
inline const char* PolicyColor(size_t index) {
  constexpr std::array kColors = {"#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#d55e00"};
  return kColors[index % kColors.size()];
}

// A dot that stands for one KL weight. Its white rim sets it off from the curve under it.
inline Pen WeightMarker(const char* color) {
  return {.color = "#ffffff", .width = 1, .fill = color};
}
inline constexpr double kWeightMarkerRadius = 5;

// For the charts of an evaluation: the height in pixels, and the share of each axis's span that is
// added at its ends.
inline constexpr double kEvaluationChartHeight = 320;
inline constexpr Xy kEvaluationPadding = {0.04, 0.07};

inline std::string WeightLabel(double kl_weight) { return "λ = " + Number(kl_weight); }

// What a simulation knows of an episode besides its path. See Episode.
struct EpisodeEvents {
  std::vector<int> fallback_steps;
  std::vector<int> violating_steps;
  std::map<std::string, std::vector<double>> stage_terms;
  std::map<std::string, std::vector<EstimateAtStep>> estimates;
};

// Episodes that are drawn together.
struct EpisodeGroup {
  std::string label;
  const char* color;
  // Follows the label in the title of the group's own chart.
  std::string note;
  // Each has its `cost` set.
  std::vector<v1::Path> paths;
  // Each is empty, or has an entry for each path: what each step adds to the log-likelihood ratio,
  // and to the sum of log path weights.
  std::vector<std::vector<double>> step_llrs;
  std::vector<std::vector<double>> log_path_weights;
  // Empty, or with an entry for each path.
  std::vector<EpisodeEvents> events;
};

// Paths over the surroundings and the goal or, where there is no plane, the states over time.
// Moving shapes are where the scenario puts them at the request's step. `chosen` is empty, or
// names the plane's two states.
Figure PathsFigure(const Model& model, const v1::ComputeActionRequest& request,
                   const std::vector<std::string>& chosen, const std::vector<EpisodeGroup>& groups);

// INVALID_ARGUMENT unless each name in `chosen` is a state.
absl::Status CheckPlane(const v1::Scenario& scenario, const std::vector<std::string>& chosen);

struct ChosenPlane {
  std::optional<Plane> plane;
  // False if the scenario's regions, routes and maps lie in another plane.
  bool has_surroundings = true;
};

// The two states in `chosen`, which has passed CheckPlane, or else the scenario's plane.
ChosenPlane ChoosePlane(const Model& model, const std::vector<std::string>& chosen);

// Each episode's p-values, against the threshold.
Figure VerdictsFigure(const v1::AuditResponse& response);

// Each state and control over time.
Figure StatesFigure(const v1::Scenario& scenario, const std::vector<EpisodeGroup>& groups);

// Each named term of the stage cost over time.
Figure TermsFigure(const std::vector<EpisodeGroup>& groups);

// What the estimator believed of each parameter over time, beside the truth.
Figure EstimatesFigure(const std::vector<EpisodeGroup>& groups);

// Each logged state over time, beside the model's before and after a fit.
Figure FitFigure(const v1::Scenario& scenario, const Fit& fit);

// The log-likelihood ratio over time, with its spread.
Figure LlrFigure(const std::vector<EpisodeGroup>& groups);

// Points of the curve of expected cost against KL divergence, in order of divergence.
using TradeOffs = std::vector<v1::EvaluateResponse::Point>;

// Evaluates more weights around the response's, and returns those points with the response's own.
TradeOffs TradeCurve(const Backend& backend, v1::EvaluateRequest request,
                     const v1::EvaluateResponse& response);

// Cost against divergence, and the ROC curves, for a response with `return_roc`.
Figure TradeFigure(const v1::EvaluateResponse& response, const TradeOffs& curve);

// One reference that a supervisor might hand out, with its evaluation.
struct ComparedReference {
  std::string label;
  const v1::EvaluateResponse* response;
  TradeOffs curve;
};

// What an agent gains against each reference, and how soon that gets it caught.
Figure GainFigure(const std::vector<ComparedReference>& references);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_FIGURES_H_
