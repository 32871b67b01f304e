#include "core/kernel/shared_values.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

bool FloatLosesAColumn(const Table& table) {
  const auto& [width, values] = table;
  for (size_t column = 0; column < width; ++column) {
    double change = 0;
    for (size_t i = column + width; i < values.size(); i += width)
      change = std::max(change, std::abs(values[i] - values[i - width]));
    if (FloatLosesChange(values[column], change)) return true;
  }
  return false;
}

}  // namespace

SharedValues::SharedValues(const RolloutProgram& program, int steps, Evaluator& evaluator,
                           SetTime set_time) {
  const auto fixed = [&](const Program& part, int time) {
    set_time(time);
    evaluator.Run(part.setup);
    return evaluator.Get(part.fixed_scalars);
  };
  const auto tabulate = [&](const Nodes& columns, const Nodes& order, int rows) {
    Table table{columns.size()};
    table.values.reserve(rows * columns.size());
    for (int row = 0; row < rows && !columns.empty(); ++row) {
      set_time(row);
      evaluator.Run(order);
      for (const NodeId id : columns) table.values.push_back(evaluator[id]);
    }
    return table;
  };
  step_fixed = fixed(program.step, 0);
  step_timed = tabulate(program.step.timed_scalars, program.step.per_step, steps);
  lookahead_fixed = fixed(program.lookahead, 0);
  lookahead_timed = tabulate(program.lookahead.timed_scalars, program.lookahead.per_step, steps);
  if (!program.end_times.empty())
    end_times = tabulate(program.end_times, program.graph.Needed(program.end_times), steps + 1);
  end_fixed = fixed(program.end, steps);
  end_timed = evaluator.Get(program.end.timed_scalars);
}

bool SharedValues::FloatLosesTime() const {
  return FloatLosesAColumn(step_timed) || FloatLosesAColumn(end_times);
}

}  // namespace feint
