#ifndef FEINT_CORE_FILES_REVISION_H_
#define FEINT_CORE_FILES_REVISION_H_

#include <string>

#include "feint/v1/scenario.pb.h"

namespace feint {

// Names a scenario's content by 16 hexadecimal digits. They do not depend on the build, the version
// of Protocol Buffers, the order of map entries, or fields that the scenario leaves unset.
std::string RevisionOf(const v1::Scenario& scenario);

}  // namespace feint

#endif  // FEINT_CORE_FILES_REVISION_H_
