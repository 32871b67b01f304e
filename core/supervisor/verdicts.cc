#include "feint/host/verdicts.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "core/supervisor/logs/distributions.h"
#include "core/supervisor/logs/finding.h"

namespace feint {

std::string SummaryOf(const v1::AuditResponse& response) {
  using Episode = v1::AuditResponse::Episode;
  const auto& episodes = response.episodes();
  const auto count = [&](bool (Episode::*finding)() const) {
    return std::ranges::count_if(episodes, finding);
  };
  const auto judged = std::ranges::count(episodes, std::string(), &Episode::error);
  const v1::AuditResponse::Pooled& pooled = response.pooled();
  const auto idle = [](const Episode& episode) {
    return !episode.error().empty() || episode.note().starts_with(kNoActionToJudge);
  };
  if (std::ranges::all_of(episodes, idle)) return "Nothing was judged: no path has an action.";
  const bool partial = std::ranges::any_of(episodes, [](const Episode& episode) {
    return absl::StrContains(episode.note(), kCompleted);
  });
  const std::string caveat =
      partial && !pooled.flagged()
          ? " The log shows only part of what the robot did, so a departure may go unseen."
          : "";
  std::string text;
  if (episodes.size() == 1) {
    const Episode& only = episodes[0];
    text = absl::StrFormat("The episode is %s as deceptive (p = %.4g)",
                           only.flagged() ? "flagged" : "not flagged", only.p_value());
    if (only.off_reference())
      absl::StrAppendFormat(&text, "; it is off the reference (p = %.4g)",
                            only.reference_p_value());
    return text + (only.off_model() ? "; its states do not follow the model." : ".") +
           (only.flagged() ? "" : caveat);
  }
  if (std::isnan(pooled.p_value())) {
    text = "The episodes are " + pooled.note();
  } else if (pooled.flagged()) {
    text = absl::StrFormat(
        "Taken together, the episodes depart from the reference (p = %.4g, where each of two tests "
        "flags at %g): %s",
        std::min(pooled.p_value(), pooled.reference_p_value()), response.significance() / 2,
        pooled.note());
  } else {
    text = "Taken together, the episodes show no departure from the reference";
  }
  absl::StrAppendFormat(&text,
                        "; one by one, %d of %d episodes are flagged and %d off the reference, "
                        "where chance gives about %.3g of each",
                        count(&Episode::flagged), judged, count(&Episode::off_reference),
                        response.significance() * static_cast<double>(judged));
  if (const auto off = count(&Episode::off_model); off > 0)
    absl::StrAppendFormat(&text, "; in %d the states do not follow the model", off);
  if (judged < episodes.size())
    absl::StrAppendFormat(&text, "; %d more could not be judged", episodes.size() - judged);
  return text + "." + caveat;
}

// Fisher's method: for n independent p-values, -2 Σ log p is χ² with 2n degrees of freedom.
v1::AuditResponse::Pooled JoinPooled(std::span<const v1::AuditResponse::Pooled> parts,
                                     double significance) {
  using Pooled = v1::AuditResponse::Pooled;
  if (parts.size() == 1) return parts[0];
  for (const Pooled& part : parts) {
    if (std::isnan(part.p_value())) return part;
  }
  const auto joined = [&](double (Pooled::*p_value)() const) {
    double sum = 0;
    for (const Pooled& part : parts) sum -= 2 * std::log((part.*p_value)());
    return ChiSquareAbove(sum, 2 * std::ssize(parts));
  };
  Pooled pooled;
  pooled.set_p_value(joined(&Pooled::p_value));
  pooled.set_reference_p_value(joined(&Pooled::reference_p_value));
  pooled.set_flagged(std::min(pooled.p_value(), pooled.reference_p_value()) <= significance / 2);
  if (!pooled.flagged()) return pooled;
  const auto clearest = std::ranges::min_element(parts, {}, [](const Pooled& part) {
    return std::min(part.p_value(), part.reference_p_value());
  });
  pooled.set_note(clearest->flagged() ? clearest->note() : "small departures add up");
  return pooled;
}

v1::AuditResponse::Episode Unjudged(const std::string& episode, const absl::Status& why) {
  v1::AuditResponse::Episode verdict;
  verdict.set_episode(episode);
  verdict.set_error(std::string(why.message()));
  verdict.set_llr(NAN);
  verdict.set_p_value(NAN);
  verdict.set_reference_p_value(NAN);
  verdict.set_cost(NAN);
  return verdict;
}

}  // namespace feint
