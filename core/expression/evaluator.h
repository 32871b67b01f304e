#ifndef FEINT_CORE_EXPRESSION_EVALUATOR_H_
#define FEINT_CORE_EXPRESSION_EVALUATOR_H_

#include <span>
#include <vector>

#include "core/expression/graph.h"
#include "core/geometry/surroundings.h"

namespace feint {

// Evaluates a graph in plain scalar double. It steps the plant, computes what all paths share, and
// is the yardstick for the vector kernel. For one thread at a time.
//
//   Evaluator evaluator(graph, surroundings);
//   evaluator.Set(x, 2.0);
//   evaluator.Run(graph.Needed({y}));
//   double result = evaluator[y];
class Evaluator {
 public:
  // Both arguments must outlive it. Inputs start at 0.
  Evaluator(const Graph& graph, const Surroundings& surroundings);

  void Set(NodeId input, double value) { values_[input] = value; }
  void Set(std::span<const NodeId> inputs, std::span<const double> values);

  // Computes the nodes in the order given, leaving inputs as they are.
  void Run(std::span<const NodeId> nodes);

  double operator[](NodeId id) const { return values_[id]; }
  std::vector<double> Get(std::span<const NodeId> nodes) const;

  const Surroundings& surroundings() const { return *surroundings_; }
  void set_surroundings(const Surroundings& surroundings) { surroundings_ = &surroundings; }

 private:
  double Query(const Node& node) const;
  double ReadArray(const Node& node);

  const Graph* graph_;
  const Surroundings* surroundings_;
  std::vector<double> values_;

  // The vector of the last product in this Run, and its values. All the rows of a matrix multiply
  // the same vector, so it is gathered once.
  NodeId list_ = kNoNode;
  std::vector<double> items_;
};

// The map and region that a query names as its obstacles.
StillObstacles ObstaclesOf(OtherSubjects subjects, const Surroundings& surroundings);

// A bound on the work of one query: the number of shapes, edges, legs and discs that it visits, or
// the equivalent for a table lookup or a product. It is 0 for any other operation.
size_t QuerySize(Op op, int subject, OtherSubjects others, const Surroundings& surroundings);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_EVALUATOR_H_
