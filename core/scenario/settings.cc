#include "core/scenario/settings.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/named.h"
#include "feint/host/defaults.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

absl::Status CheckId(const std::string& id) {
  const auto allowed = [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; };
  if (id.empty()) return FieldError("id", "is required");
  if (id.size() <= limits::kNameBytes && std::ranges::all_of(id, allowed)) return absl::OkStatus();
  return FieldError("id", Quote(id), " must be up to ", limits::kNameBytes,
                    " letters, digits, '-' and '_'");
}

absl::Status CheckSizes(const v1::Scenario& scenario) {
  const std::tuple<const char*, size_t, size_t, const char*> sizes[] = {
      {"description", scenario.description().size(), limits::kDescriptionBytes, "bytes"},
      {"state", scenario.state().size(), limits::kStates, "states"},
      {"control", scenario.control().size(), limits::kControls, "controls"},
      {"horizon", scenario.horizon(), limits::kHorizon, "steps"},
      {"parameters", scenario.parameters().size(), limits::kDefinitions, "parameters"},
      {"let", scenario.let().size(), limits::kDefinitions, "definitions"},
      {"disturbances", scenario.disturbances().size(), limits::kDisturbances, "disturbances"},
      {"uncertain", scenario.uncertain().size(), limits::kUncertain, "parameters"},
      {"constraints", scenario.constraints().size(), limits::kNamedParts, "constraints"},
      {"memory", scenario.memory().size(), limits::kNamedParts, "values"},
      {"stage_costs", scenario.stage_costs().size(), limits::kNamedParts, "terms"},
      {"terminal_costs", scenario.terminal_costs().size(), limits::kNamedParts, "terms"},
      {"regions", scenario.regions().size(), limits::kSurroundings, "regions"},
      {"routes", scenario.routes().size(), limits::kSurroundings, "routes"},
      {"arrays", scenario.arrays().size(), limits::kArrays, "arrays"},
      {"functions", scenario.functions().size(), limits::kDefinitions, "functions"},
      {"maps", scenario.maps().size(), limits::kSurroundings, "maps"},
  };
  for (const auto& [field, size, limit, unit] : sizes) {
    FEINT_RETURN_IF_ERROR(CheckLimit(field, size, limit, unit));
  }
  return absl::OkStatus();
}

absl::Status CheckVectorSizes(const v1::Scenario& scenario) {
  const Names kinds[] = {{scenario.state().begin(), scenario.state().end()},
                         {scenario.control().begin(), scenario.control().end()},
                         SortedKeys(scenario.disturbances()),
                         SortedKeys(scenario.memory())};
  Names known;
  for (const Names& names : kinds) known.insert(known.end(), names.begin(), names.end());
  for (const std::string& name : SortedKeys(scenario.sizes())) {
    const std::string field = Keyed("sizes", name);
    if (std::ranges::count(known, name) == 0)
      return FieldError(field, Quote(name), " is not a state, control, disturbance or memory",
                        Suggestion(name, known));
    if (scenario.sizes().at(name) == 0) return FieldError(field, "must be at least 1, not 0");
    FEINT_RETURN_IF_ERROR(CheckLimit(field, scenario.sizes().at(name), limits::kStates, "entries"));
  }
  const Names* names = kinds;
  for (const auto& [field, limit] :
       {std::pair("state", limits::kStates), std::pair("control", limits::kControls),
        std::pair("disturbances", limits::kDisturbances),
        std::pair("memory", limits::kNamedParts)}) {
    size_t entries = 0;
    for (const std::string& name : *names++) entries += EntryNames(scenario, name).size();
    FEINT_RETURN_IF_ERROR(CheckLimit(field, entries, limit, "entries"));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckPositive(absl::string_view field, double value) {
  if (value > 0 && std::isfinite(value)) return absl::OkStatus();
  return FieldError(field, "must be positive and finite, not ", value);
}

absl::Status CheckSamples(uint64_t samples, uint64_t limit) {
  if (samples == 0) return FieldError("samples", "must be at least 1, not 0");
  return CheckLimit("samples", samples, limit, "paths");
}

absl::Status CheckSearch(std::optional<uint32_t> iterations, std::optional<uint32_t> knots) {
  if (iterations == 0U) return FieldError("iterations", "must be at least 1, not 0");
  if (knots == 0U) return FieldError("knots", "must be at least 1, not 0");
  FEINT_RETURN_IF_ERROR(
      CheckLimit("iterations", iterations.value_or(1), limits::kIterations, "rounds"));
  return CheckLimit("knots", knots.value_or(1), limits::kHorizon, "knots");
}

absl::Status CheckDraws(uint32_t draws, double cvar) {
  if (draws == 0) return FieldError("draws", "must be at least 1, not 0");
  if (!(cvar > 0 && cvar <= 1))
    return FieldError("cvar", "is a share of the draws, above 0 and at most 1, not ", cvar);
  return CheckLimit("draws", draws, limits::kDraws, "draws");
}

absl::Status CheckVector(absl::string_view field, absl::Span<const double> values,
                         const Names& names) {
  constexpr size_t kQuotedNamesBytes = 300;
  if (values.size() != names.size()) {
    return FieldError(field, "has ", values.size(), values.size() == 1 ? " value" : " values",
                      " but needs ", names.size(), ": ",
                      Quote(absl::StrJoin(names, ", "), kQuotedNamesBytes));
  }
  for (size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) {
      return FieldError(Indexed(field, i), Quote(names[i]), " must be finite, not ", values[i]);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckParameter(const std::string& name, double value) {
  if (!std::isnan(value)) return absl::OkStatus();
  return FieldError(Keyed("parameters", name), "must be a number, not nan");
}

absl::Status CheckChoices(v1::Method method, v1::Selection selection, v1::Precision precision) {
  if (!v1::Method_IsValid(method)) return FieldError("method", method, " is not a known method");
  if (!v1::Selection_IsValid(selection)) {
    return FieldError("selection", selection, " is not a known selection");
  }
  if (!v1::Precision_IsValid(precision)) {
    return FieldError("precision", precision, " is not a known precision");
  }
  return absl::OkStatus();
}

absl::Status CheckPlainFields(const v1::Scenario& scenario) {
  if (scenario.has_format() && scenario.format() != 1) {
    return FieldError("format", "this release reads format 1, not ", scenario.format());
  }
  FEINT_RETURN_IF_ERROR(CheckId(scenario.id()));
  if (scenario.state().empty()) return FieldError("state", "needs at least one name");
  if (scenario.control().empty()) return FieldError("control", "needs at least one name");
  if (scenario.horizon() == 0) return FieldError("horizon", "is required, and must be at least 1");
  FEINT_RETURN_IF_ERROR(CheckSizes(scenario));
  FEINT_RETURN_IF_ERROR(CheckVectorSizes(scenario));
  FEINT_RETURN_IF_ERROR(CheckFieldsAreKnown(scenario));
  if (scenario.has_kl_weight()) {
    FEINT_RETURN_IF_ERROR(CheckPositive("kl_weight", scenario.kl_weight()));
  }
  if (scenario.has_samples()) {
    FEINT_RETURN_IF_ERROR(CheckSamples(scenario.samples(), limits::kSamples));
  }
  FEINT_RETURN_IF_ERROR(CheckSearch(IterationsOf(scenario), KnotsOf(scenario)));
  FEINT_RETURN_IF_ERROR(CheckDraws(DefaultDraws(scenario), DefaultCvar(scenario)));
  FEINT_RETURN_IF_ERROR(
      CheckPositive("target_effective_sample_size", TargetSampleSizeOf(scenario).value_or(1)));
  if (!scenario.initial_state().empty()) {
    FEINT_RETURN_IF_ERROR(
        CheckVector("initial_state", scenario.initial_state(), StateNames(scenario)));
  }
  return CheckChoices(scenario.method(), scenario.selection(), scenario.precision());
}

}  // namespace feint
