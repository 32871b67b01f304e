#include "core/control/methods.h"

#include "core/control/importance.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

MadeMethod Make(v1::Method method, const MethodContext& context) {
  switch (method) {
    case v1::METHOD_EXACT:
      return MakeExact(context);
    case v1::METHOD_GUIDED:
      return MakeGuided(context);
    case v1::METHOD_GRID:
      return MakeGrid(context);
    case v1::METHOD_RICCATI:
      return MakeRiccati(context);
    default:
      return MakeImportance(context);
  }
}

}  // namespace

absl::StatusOr<const Method*> Methods::Get(v1::Method method) const {
  Entry& entry = entries_[method];
  std::call_once(entry.made, [&] { entry.method = Make(method, context_); });
  if (!entry.method.ok()) return entry.method.status();
  return entry.method->get();
}

absl::StatusOr<const RolloutProgram*> Methods::ReferenceProgram() const {
  FEINT_ASSIGN_OR_RETURN(const Method* method, Get(v1::METHOD_IMPORTANCE));
  return &static_cast<const Importance*>(method)->program();
}

}  // namespace feint
