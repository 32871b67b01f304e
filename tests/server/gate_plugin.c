/* A walk that stands still while the file $GATE exists, so a test can hold a call in flight. */
#include <stdlib.h>
#include <unistd.h>

#include "feint/plugin.h"

static void* Create(const FeintSimulatorSpec* spec, char* error, size_t error_size) {
  (void)spec, (void)error, (void)error_size;
  return getenv("GATE");
}

static void Step(void* gate, int32_t step, size_t count, double* states, const double* actions) {
  (void)step;
  while (access(gate, F_OK) == 0) usleep(2000);
  for (size_t i = 0; i < count; ++i) states[i] += actions[i];
}

static void Destroy(void* gate) { (void)gate; }

const FeintPlugin* feint_plugin(void) {
  static const FeintPlugin plugin = {FEINT_PLUGIN_ABI_VERSION, "gate", Create, Step, Destroy};
  return &plugin;
}
