// Scenario files: read, written and read again, compiled, and asked for one action.
#include "feint/host/scenario_message.h"
#include "feint/host/scenario_source.h"
#include "feint/scenario_file.h"
#include "tests/fuzz/calls.h"

namespace feint {

FEINT_FUZZ_TARGET(input) {
  const absl::StatusOr<ScenarioSource> source = ParseScenarioSource(input, "input");
  if (!Accepted(source)) return;
  const std::string yaml = ScenarioToYaml(source->scenario);
  const absl::StatusOr<ScenarioSource> again = ParseScenarioSource(yaml, "output");
  Require(again.ok() && RevisionOf(again->scenario) == RevisionOf(source->scenario),
          "the same revision from", yaml);

  const absl::StatusOr<Model> model = Model::Compile(source->scenario);
  if (Accepted(model)) Call(*model, v1::ComputeActionRequest());
}

}  // namespace feint
