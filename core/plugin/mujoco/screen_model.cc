#include "core/plugin/mujoco/screen_model.h"

#include <tinyxml2.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <utility>

namespace feint::mujoco {
namespace {

using tinyxml2::XMLElement;

constexpr size_t kModelBytes = 256 << 10;
constexpr int kElements = 1000;

// None of these names a file, or stands for more objects than itself.
constexpr std::string_view kKeptElements[] = {
    "mujoco",   "compiler",  "option",      "flag",     "size",     "statistic", "default",
    "asset",    "worldbody", "body",        "inertial", "joint",    "freejoint", "geom",
    "site",     "contact",   "pair",        "exclude",  "equality", "connect",   "weld",
    "tendon",   "spatial",   "fixed",       "pulley",   "actuator", "general",   "motor",
    "position", "velocity",  "intvelocity", "damper",   "cylinder", "adhesion"};
constexpr std::string_view kSensors[] = {
    "sensor",      "touch",       "accelerometer", "velocimeter",   "gyro",
    "force",       "torque",      "magnetometer",  "rangefinder",   "jointpos",
    "jointvel",    "tendonpos",   "tendonvel",     "actuatorpos",   "actuatorvel",
    "actuatorfrc", "ballquat",    "ballangvel",    "framepos",      "framequat",
    "framexaxis",  "frameyaxis",  "framezaxis",    "framelinvel",   "frameangvel",
    "framelinacc", "frameangacc", "subtreecom",    "subtreelinvel", "subtreeangmom"};
constexpr std::string_view kDroppedElements[] = {"camera",   "custom", "keyframe", "light",
                                                 "material", "skin",   "texture",  "visual"};
constexpr std::string_view kDroppedAttributes[] = {"material",  "user",   "nkey",   "nstack",
                                                   "usethread", "memory", "nsample"};

// An attribute that sets MuJoCo's memory or iterations, and its allowed range.
struct Count {
  const char* name;
  int least;
  int most;
};
constexpr Count kCounts[] = {
    {"njmax", 1, 1000},  // 0 crashes MuJoCo 2.2.2
    {"nconmax", 0, 500},        {"iterations", 0, 200},     {"noslip_iterations", 0, 200},
    {"mpr_iterations", 0, 200}, {"ccd_iterations", 0, 200}, {"ls_iterations", 0, 200},
};

bool IsAmong(std::string_view name, const auto& names) {
  return std::ranges::find(names, name) != std::end(names);
}

[[noreturn]] void Refuse(const XMLElement& element, const std::string& reason) {
  throw std::invalid_argument("model line " + std::to_string(element.GetLineNum()) + ": <" +
                              element.Name() + "> " + reason);
}

void ScreenAttributes(XMLElement& element) {
  for (const auto* next = element.FirstAttribute(); next != nullptr;) {
    const std::string name = std::exchange(next, next->Next())->Name();
    if (IsAmong(name, kDroppedAttributes) || name.starts_with("nuser")) {
      element.DeleteAttribute(name.c_str());
    } else if (name.ends_with("type") && element.Attribute(name.c_str(), "muscle") != nullptr) {
      Refuse(element, "is a muscle, which takes a long simulation to compile");
    }
  }
  for (const auto& [name, least, most] : kCounts) {
    if (const char* text = element.Attribute(name)) ParseCount(name, text, least, most);
  }
}

void Screen(XMLElement& element, bool with_sensors, int& count) {
  if (++count > kElements) Refuse(element, "is past the limit of 1000 elements");
  if (!IsAmong(element.Name(), kKeptElements) && !IsAmong(element.Name(), kSensors)) {
    Refuse(
        element,
        "is not allowed; build the model from primitive shapes, or load it with the setting file");
  }
  ScreenAttributes(element);
  for (XMLElement* next = element.FirstChildElement(); next != nullptr;) {
    XMLElement* child = std::exchange(next, next->NextSiblingElement());
    if (IsAmong(child->Name(), kDroppedElements) ||
        (!with_sensors && child->Name() == std::string_view("sensor"))) {
      element.DeleteChild(child);
    } else {
      Screen(*child, with_sensors, count);
    }
  }
}

// Prints elements and attributes alone, so that no other text can parse as an element.
void Print(const XMLElement& element, tinyxml2::XMLPrinter& printer) {
  printer.OpenElement(element.Name());
  for (const auto* a = element.FirstAttribute(); a != nullptr; a = a->Next()) {
    printer.PushAttribute(a->Name(), a->Value());
  }
  for (const auto* e = element.FirstChildElement(); e != nullptr; e = e->NextSiblingElement()) {
    Print(*e, printer);
  }
  printer.CloseElement();
}

}  // namespace

std::string ScreenModel(std::string_view xml, bool with_sensors) {
  if (xml.size() > kModelBytes) throw std::invalid_argument("the model is larger than 256 KiB");
  tinyxml2::XMLDocument document;
  if (document.Parse(xml.data(), xml.size()) != tinyxml2::XML_SUCCESS) {
    throw std::invalid_argument(std::string("model must be XML text, not a file's name: ") +
                                document.ErrorStr());
  }
  XMLElement* root = document.RootElement();
  if (root == nullptr || root->Name() != std::string_view("mujoco")) {
    throw std::invalid_argument("model must be MJCF, which starts with <mujoco>");
  }
  int count = 0;
  Screen(*root, with_sensors, count);
  tinyxml2::XMLPrinter printer;
  Print(*root, printer);
  return printer.CStr();
}

int ParseCount(std::string_view name, std::string_view text, int least, int most) {
  int count = least - 1;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, count).ptr == end && count >= least && count <= most) {
    return count;
  }
  throw std::invalid_argument(std::string(name) + " must be a whole number from " +
                              std::to_string(least) + " to " + std::to_string(most));
}

}  // namespace feint::mujoco
