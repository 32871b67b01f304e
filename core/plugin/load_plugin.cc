#include "feint/load_plugin.h"

#include <dlfcn.h>

#include <array>
#include <map>
#include <vector>

#include "absl/strings/match.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/scenario_message.h"
#include "feint/plugin.h"

namespace feint {
namespace {

class PluginSimulator : public Simulator {
 public:
  PluginSimulator(const FeintPlugin& plugin, void* handle)
      : step_(plugin.step), handle_(handle, plugin.destroy) {}

  void Step(int step, size_t count, std::span<double> states,
            std::span<const double> actions) override {
    step_(handle_.get(), step, count, states.data(), actions.data());
  }

 private:
  decltype(FeintPlugin::step) step_;
  std::unique_ptr<void, decltype(FeintPlugin::destroy)> handle_;
};

std::vector<const char*> CStrings(const Names& names) {
  std::vector<const char*> strings;
  for (const std::string& name : names) strings.push_back(name.c_str());
  return strings;
}

absl::StatusOr<std::unique_ptr<Simulator>> Create(const FeintPlugin& plugin,
                                                  const v1::Scenario& scenario) {
  const auto& config = scenario.simulator().config();
  const std::map<std::string, std::string> sorted(config.begin(), config.end());
  std::vector<FeintSetting> settings;
  for (const auto& [key, value] : sorted) {
    if (absl::StrContains(key, '\0') || absl::StrContains(value, '\0')) {
      return absl::InvalidArgumentError("the setting " + Quote(key) + " has a NUL character");
    }
    settings.push_back({key.c_str(), value.c_str()});
  }
  const Names state_names = StateNames(scenario);
  const Names control_names = SimulatorColumns(scenario);
  const std::vector<const char*> states = CStrings(state_names);
  const std::vector<const char*> controls = CStrings(control_names);
  const FeintSimulatorSpec spec = {states.size(),   states.data(),   controls.size(),
                                   controls.data(), settings.size(), settings.data()};

  constexpr size_t kErrorBytes = 512;
  std::array<char, kErrorBytes> error = {};
  void* handle = plugin.create(&spec, error.data(), error.size() - 1);
  if (handle != nullptr) return std::make_unique<PluginSimulator>(plugin, handle);
  return absl::InvalidArgumentError(
      absl::StrCat(plugin.name, " refuses the scenario: ", Quote(error.data(), error.size())));
}

absl::StatusOr<const FeintPlugin*> Open(const std::filesystem::path& library,
                                        const std::filesystem::path& model_folder) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::canonical(model_folder, error);
  if (!model_folder.empty() && !std::filesystem::is_directory(folder, error)) {
    return FieldError("--model-folder", Quote(model_folder.string()), " is not a folder");
  }
  // Given a bare name, dlopen would search the system's folders.
  const std::filesystem::path path = std::filesystem::canonical(library, error);
  if (error) return absl::NotFoundError(error.message());
  void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) return FieldError("cannot load the plugin", dlerror());

  const auto entry = reinterpret_cast<decltype(&feint_plugin)>(dlsym(handle, "feint_plugin"));
  const FeintPlugin* plugin = entry == nullptr ? nullptr : entry();
  if (plugin == nullptr)
    return FieldError("not a plugin", "it has no feint_plugin() to describe it");
  if (plugin->abi_version != FEINT_PLUGIN_ABI_VERSION) {
    return FieldError("abi_version", "the plugin has version ", plugin->abi_version,
                      ", but this release of Feint loads version ", FEINT_PLUGIN_ABI_VERSION);
  }
  if (plugin->name == nullptr || *plugin->name == '\0' || plugin->create == nullptr ||
      plugin->step == nullptr || plugin->destroy == nullptr) {
    return FieldError("FeintPlugin", "name, create, step and destroy must all be set");
  }
  const auto set_model_folder = reinterpret_cast<decltype(&feint_plugin_model_folder)>(
      dlsym(handle, "feint_plugin_model_folder"));
  if (set_model_folder != nullptr && !model_folder.empty()) set_model_folder(folder.c_str());
  return plugin;
}

}  // namespace

absl::Status LoadPlugin(const std::filesystem::path& library, Simulators& simulators) {
  return LoadPlugin(library, simulators, {});
}

absl::Status LoadPlugin(const std::filesystem::path& library, Simulators& simulators,
                        const std::filesystem::path& model_folder) {
  const absl::StatusOr<const FeintPlugin*> opened = Open(library, model_folder);
  FEINT_RETURN_IF_ERROR(WithContext(library.string(), opened.status()));
  const FeintPlugin* plugin = *opened;
  const auto create = [plugin](const v1::Scenario& scenario) { return Create(*plugin, scenario); };
  if (simulators.try_emplace(plugin->name, create).second) return absl::OkStatus();
  return FieldError(library.string(), "a simulator called ", Quote(plugin->name),
                    " is already loaded");
}

}  // namespace feint
