#ifndef FEINT_CORE_EXPRESSION_SCOPE_H_
#define FEINT_CORE_EXPRESSION_SCOPE_H_

#include <map>
#include <string>
#include <vector>

#include "core/expression/call_start.h"
#include "core/expression/tensor.h"
#include "core/expression/tokens.h"

namespace feint {

// The names that an expression may use, besides the language's own.
struct Scope {
  // A value, or a region, route or map.
  struct Meaning {
    Tensor value;
    Subject subject = Subject::kNone;
    int index = 0;  // of a subject, in the Surroundings
  };

  // Each call reads the body again, with the arguments' names standing for what was passed.
  struct Function {
    std::vector<std::string> arguments;
    std::vector<Token> body;
  };

  std::map<std::string, Meaning> names;
  std::map<std::string, Function> functions;

  // The steps for which regions have moved. Needed if there are regions.
  NodeId elapsed = kNoNode;

  // How many regions there are. In the Surroundings, index `regions` + i holds the moving shapes of
  // region i.
  int regions = 0;

  // Parsing adds to this.
  CallStart call_start;
};

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_SCOPE_H_
