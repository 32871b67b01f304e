// A simulator that runs out of memory at step 1, and breaks in another way at step 11.
#include <new>
#include <stdexcept>

#include "feint/plugin.h"

const FeintPlugin* feint_plugin() {
  static int simulator;
  static const FeintPlugin kPlugin = {
      FEINT_PLUGIN_ABI_VERSION, "throwing",
      [](const FeintSimulatorSpec*, char*, size_t) -> void* { return &simulator; },
      [](void*, int32_t step, size_t, double*, const double*) {
        if (step == 1) throw std::bad_alloc();
        if (step == 11) throw std::logic_error("a bug");
      },
      [](void*) {}};
  return &kPlugin;
}
