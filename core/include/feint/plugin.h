/* The C interface of a simulator plugin: a shared library that defines feint_plugin().
 *
 * It mirrors feint/simulator.h, but needs no other header and no Feint library, so a plugin may be
 * built with any compiler or language. docs/simulators.md has an example. */
#ifndef FEINT_PLUGIN_H_
#define FEINT_PLUGIN_H_

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The layout and meaning of this header's types never change within one version. */
#define FEINT_PLUGIN_ABI_VERSION 1

/* One entry of a scenario's `simulator.config`. */
typedef struct FeintSetting {
  const char* key;
  const char* value;
} FeintSetting;

/* What a scenario asks of a simulator. Strings are UTF-8, and last only as long as the call. A
 * scenario may come over the network: check its settings, and open no path that they name. */
typedef struct FeintSimulatorSpec {
  size_t state_count;
  const char* const* state_names;
  /* The controls, and then any disturbances and uncertain parameters, which arrive as controls. */
  size_t control_count;
  const char* const* control_names;
  size_t setting_count;
  const FeintSetting* settings; /* in order of key */
} FeintSimulatorSpec;

/* No function may throw, or end the process. */
typedef struct FeintPlugin {
  /* FEINT_PLUGIN_ABI_VERSION. */
  uint32_t abi_version;

  /* What scenarios give in `simulator.plugin`. */
  const char* name;

  /* Returns a new simulator, or writes what is wrong with `spec` to `error`, as snprintf would,
   * and returns NULL. Feint makes one simulator for each thread that works at the same time, so
   * several threads may call this at once. */
  void* (*create)(const FeintSimulatorSpec* spec, char* error, size_t error_size);

  /* Moves `count` independent robots from `step` to `step + 1`, in place. `states` has `count` rows
   * of one entry per state, and `actions` has `count` rows of one entry per control, all finite.
   *
   * A row's result must depend on that row and `step` alone. Write NaN to a row that cannot be
   * stepped: its path becomes invalid. A simulator may pass from one thread to another, but no two
   * use it at once. */
  void (*step)(void* simulator, int32_t step, size_t count, double* states, const double* actions);

  /* Frees a simulator that `create` returned. */
  void (*destroy)(void* simulator);
} FeintPlugin;

/* The one symbol that a plugin must export. Its result must last as long as the process. */
__attribute__((visibility("default"))) const FeintPlugin* feint_plugin(void);

/* Optional. Feint calls it once after loading, if the operator has named a folder with
 * --model-folder. The path is absolute. A plugin may let settings name files inside that folder. */
__attribute__((visibility("default"))) void feint_plugin_model_folder(const char* folder);

#ifdef __cplusplus
}
#endif

#endif /* FEINT_PLUGIN_H_ */
