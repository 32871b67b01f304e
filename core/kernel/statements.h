#ifndef FEINT_CORE_KERNEL_STATEMENTS_H_
#define FEINT_CORE_KERNEL_STATEMENTS_H_

#include <vector>

#include "core/kernel/program.h"

namespace feint {

// An instruction whose operands are still nodes.
struct Statement {
  Opcode opcode;
  Nodes results;
  Nodes operands;  // of a product: its inputs, and then the biases of each layer

  // The layers of a product. Their `biases` have the right size, but no slots yet.
  std::vector<Product::Layer> layers;
};

// Makes one statement of all the lines of an array that multiply one list. It takes in the biases,
// activations and further products that alone use its results. `varying` is by node.
std::vector<Statement> MergeProducts(const Graph& graph, const std::vector<bool>& varying,
                                     const Nodes& outputs, std::vector<Statement> statements);

}  // namespace feint

#endif  // FEINT_CORE_KERNEL_STATEMENTS_H_
