#ifndef FEINT_TESTS_GENERATED_BURDENS_H_
#define FEINT_TESTS_GENERATED_BURDENS_H_

#include "tests/generated/sweep.h"

namespace feint::generated {

// Makes a few parts of a case's scenario and of its request large, up to docs/limits.md. Together
// they may pass a limit. The robot no longer matches the scenario.
void AddBurdens(Case& current, Request& request);

}  // namespace feint::generated

#endif  // FEINT_TESTS_GENERATED_BURDENS_H_
