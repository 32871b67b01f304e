#include "core/control/warnings.h"

#include <algorithm>

namespace feint {

void Warnings::Add(std::string topic, std::string text) {
  if (std::ranges::count(list_, topic, &Warning::topic) > 0) return;
  list_.push_back({std::move(topic), std::move(text)});
}

void Warnings::Merge(const Warnings& other, const std::string& context) {
  for (const auto& [topic, text] : other.list_) Add(context + topic, context + text);
}

}  // namespace feint
