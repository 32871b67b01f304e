#ifndef FEINT_CLIENT_JOBS_SIMULATION_REPORT_H_
#define FEINT_CLIENT_JOBS_SIMULATION_REPORT_H_

#include <span>
#include <string>
#include <vector>

#include "client/jobs/simulation.h"

namespace feint::jobs {

// A column for each run. A row that says nothing of any is left out.
Table DescribeRuns(const v1::Scenario& scenario, std::span<const Run> runs);
std::vector<std::string> WarningsOfRuns(std::span<const Run> runs);

// Also runs the reference and, for a stealthy agent, evaluates `weights`.
Page SimulationReport(const Settings& settings, const Backend& backend, const Model& plant,
                      const std::vector<double>& weights, std::vector<Run> runs);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_SIMULATION_REPORT_H_
