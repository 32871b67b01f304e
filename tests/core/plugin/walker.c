/* A simulator for x' = x + gain * u + t / 8, in any number of dimensions. The build also makes
 * faulty plugins from it, by redefining the macros below and the entry point's name. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "feint/plugin.h"

#ifndef WALKER_ABI_VERSION
#define WALKER_ABI_VERSION FEINT_PLUGIN_ABI_VERSION
#endif
#ifndef WALKER_DESTROY
#define WALKER_DESTROY free
#endif

typedef struct {
  double gain;
  size_t size;
} Walker;

static void* Create(const FeintSimulatorSpec* spec, char* error, size_t error_size) {
  if (spec->setting_count != 1 || strcmp(spec->settings[0].key, "gain") != 0) {
    snprintf(error, error_size, "give the gain of %s on %s", spec->control_names[0],
             spec->state_names[0]);
    return NULL;
  }
  if (spec->state_count != spec->control_count) {
    snprintf(error, error_size, "each state needs one control");
    return NULL;
  }
  Walker* walker = malloc(sizeof(Walker));
  if (walker != NULL) *walker = (Walker){strtod(spec->settings[0].value, NULL), spec->state_count};
  return walker;
}

static void Step(void* simulator, int32_t step, size_t count, double* states,
                 const double* actions) {
  const Walker* walker = simulator;
  for (size_t i = 0; i < count * walker->size; ++i) {
    states[i] = states[i] + walker->gain * actions[i] + step / 8.0;
  }
}

const FeintPlugin* feint_plugin(void) {
  static const FeintPlugin plugin = {WALKER_ABI_VERSION, "walker", Create, Step, WALKER_DESTROY};
  return &plugin;
}
