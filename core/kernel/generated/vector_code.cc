#include "core/kernel/generated/vector_code.h"

namespace feint::generated_code {

ValueId VectorCodeBuilder::Add(const VectorOperation& operation) {
  const auto [entry, is_new] = known_.try_emplace(operation, static_cast<ValueId>(code_.size()));
  if (is_new) code_.push_back(operation);
  return entry->second;
}

VectorCode VectorCodeBuilder::Finish() const {
  std::vector<bool> needed(code_.size());
  for (std::size_t id = code_.size(); id-- > 0;) {
    if (code_[id].kind == Primitive::kStore) needed[id] = true;
    for (const ValueId operand : code_[id].in) {
      if (needed[id] && operand != kNoValue) needed[operand] = true;
    }
  }
  VectorCode kept;
  std::vector<ValueId> new_ids(code_.size());
  for (std::size_t id = 0; id < code_.size(); ++id) {
    if (!needed[id]) continue;
    new_ids[id] = static_cast<ValueId>(kept.size());
    for (ValueId& operand : kept.emplace_back(code_[id]).in)
      operand = operand == kNoValue ? kNoValue : new_ids[operand];
  }
  return kept;
}

}  // namespace feint::generated_code
