#ifndef FEINT_CLIENT_ENGINE_JOB_H_
#define FEINT_CLIENT_ENGINE_JOB_H_

#include <nanobind/nanobind.h>

namespace feint::engine {

// Adds the class Job, which runs the command's simulations, audits of logs and reports.
void BindJob(nanobind::module_& module);

}  // namespace feint::engine

#endif  // FEINT_CLIENT_ENGINE_JOB_H_
