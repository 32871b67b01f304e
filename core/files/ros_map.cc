#include "core/files/ros_map.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/errors/status_macros.h"
#include "core/files/image.h"
#include "core/files/limits.h"
#include "core/files/yaml_tree.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

constexpr uint8_t kUnknown = 255;
constexpr Image::Pixel kUnexploredGrey = 205;  // as map savers paint it

struct Settings {
  std::string image;
  double resolution = 0;
  std::array<double, 3> origin = {};
  bool yaw_is_nan = false;
  bool negate = false;
  double occupied = 0;
  double free = 0;
  std::string mode = "trinary";
};

absl::Status ReadImageName(const YamlNode& node, Settings& settings) {
  if (node.text.empty()) return node.Expected("the name of an image file");
  FEINT_ASSIGN_OR_RETURN(settings.image, node.AsText());
  return absl::OkStatus();
}

absl::Status ReadResolution(const YamlNode& node, Settings& settings) {
  settings.resolution = node.AsNumber().value_or(0);
  const bool valid = settings.resolution > 0 && std::isfinite(settings.resolution);
  return valid ? absl::OkStatus() : node.Expected("a positive number");
}

absl::Status ReadOrigin(const YamlNode& node, Settings& settings) {
  if (node.kind != YamlNode::kList || node.items.size() < 2 || node.items.size() > 3) {
    return node.Expected("[x, y, yaw]");
  }
  for (size_t i = 0; i < node.items.size(); ++i) {
    const YamlNode& item = node.items[i];
    settings.yaw_is_nan = i == 2 && absl::EndsWithIgnoreCase(item.text, "nan");
    settings.origin[i] = settings.yaw_is_nan ? 0 : item.AsNumber().value_or(NAN);
    if (!std::isfinite(settings.origin[i])) return item.Expected("a finite number");
  }
  return absl::OkStatus();
}

absl::Status ReadNegate(const YamlNode& node, Settings& settings) {
  const absl::StatusOr<double> number = node.AsNumber();
  FEINT_ASSIGN_OR_RETURN(settings.negate, number.ok() ? *number != 0 : node.AsBool());
  return absl::OkStatus();
}

template <double Settings::*threshold>
absl::Status ReadThreshold(const YamlNode& node, Settings& settings) {
  const double value = node.AsNumber().value_or(-1);
  settings.*threshold = value;
  return value >= 0 && value <= 1 ? absl::OkStatus() : node.Expected("a number from 0 to 1");
}

absl::Status ReadMode(const YamlNode& node, Settings& settings) {
  settings.mode = absl::AsciiStrToLower(node.text);
  const std::string& mode = settings.mode;
  const bool known = mode == "trinary" || mode == "scale" || mode == "raw";
  return known ? absl::OkStatus() : node.Expected("trinary, scale or raw");
}

struct Key {
  const char* name;
  bool required;
  absl::Status (*read)(const YamlNode&, Settings&);
};

constexpr Key kKeys[] = {
    {"image", true, ReadImageName},
    {"resolution", true, ReadResolution},
    {"origin", true, ReadOrigin},
    {"negate", false, ReadNegate},
    {"occupied_thresh", true, ReadThreshold<&Settings::occupied>},
    {"free_thresh", true, ReadThreshold<&Settings::free>},
    {"mode", false, ReadMode},
};

absl::StatusOr<Settings> ReadSettings(const YamlNode& root, const std::string& name) {
  Settings settings;
  for (const Key& key : kKeys) {
    bool given = false;
    for (size_t i = 0; i < root.keys.size(); ++i) {
      // Other keys are ignored, so `Negate` must not pass for one of them.
      if (!absl::EqualsIgnoreCase(root.keys[i].text, key.name)) continue;
      const std::string place = absl::StrCat(name, ":", root.keys[i].line, ": ", key.name);
      if (std::exchange(given, true)) return FieldError(place, "repeated key");
      FEINT_RETURN_IF_ERROR(WithContext(place, key.read(root.items[i], settings)));
    }
    if (key.required && !given) return FieldError(name, "the key '", key.name, "' is missing");
  }
  if (settings.mode != "raw" && settings.free > settings.occupied) {
    return FieldError(name, "free_thresh ", settings.free, " is above occupied_thresh ",
                      settings.occupied);
  }
  return settings;
}

// A pixel's occupancy, from 0 to 100 or kUnknown. Its darkness p, from 0 to 1, is compared with the
// two thresholds.
uint8_t CellOf(Image::Pixel pixel, const Settings& settings) {
  const int grey = pixel % Image::kNotOpaque;
  if (settings.mode == "raw") return grey <= 100 ? grey : kUnknown;
  if (pixel >= Image::kNotOpaque) return kUnknown;
  const double p = (settings.negate ? grey : 255 - grey) / 255.0;
  if (p >= settings.occupied) return 100;
  if (p <= settings.free) return 0;
  if (settings.mode == "trinary") return kUnknown;
  return std::lround(100 * (p - settings.free) / (settings.occupied - settings.free));
}

v1::Map MakeMap(const Image& image, const Settings& settings) {
  std::array<char, 2 * Image::kNotOpaque> cell_of;
  for (size_t pixel = 0; pixel < cell_of.size(); ++pixel) cell_of[pixel] = CellOf(pixel, settings);

  v1::Map map;
  map.set_width(image.width);
  map.set_height(image.height);
  map.set_resolution(settings.resolution);
  map.mutable_origin()->Assign(settings.origin.begin(), settings.origin.end());
  map.mutable_cells()->resize(image.pixels.size());
  char* out = map.mutable_cells()->data();
  for (size_t row = image.height; row-- > 0;) {
    const Image::Pixel* pixels = &image.pixels[row * image.width];
    out = std::transform(pixels, pixels + image.width, out, [&](auto p) { return cell_of[p]; });
  }
  return map;
}

}  // namespace

absl::StatusOr<v1::Map> ReadRosMap(const std::filesystem::path& file,
                                   std::vector<std::filesystem::path>& files,
                                   std::vector<std::string>& warnings) {
  files.push_back(file);
  const std::string extension = absl::AsciiStrToLower(file.extension().string());
  if (extension == ".pgm" || extension == ".png" || extension == ".bmp") {
    return FieldError(file.string(), "this is the image; name the map's YAML file");
  }
  FEINT_ASSIGN_OR_RETURN(const std::string text, ReadFile(file, limits::kRosMapBytes));
  FEINT_ASSIGN_OR_RETURN(const YamlNode root, ParseYaml(text, file.string()));
  FEINT_ASSIGN_OR_RETURN(const Settings settings, ReadSettings(root, file.string()));
  if (settings.yaw_is_nan) {
    warnings.push_back(file.string() + ": origin: the yaw is not a number, and is read as 0");
  }

  const std::filesystem::path image_file = file.parent_path() / settings.image;
  files.push_back(image_file);
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(image_file, limits::kImageBytes));
  const absl::StatusOr<Image> image = DecodeImage(bytes);
  if (!image.ok()) return WithContext(image_file.string(), image.status());
  if (!settings.negate && CellOf(kUnexploredGrey, settings) == 0) {
    if (const auto count = std::ranges::count(image->pixels, kUnexploredGrey); count > 0) {
      warnings.push_back(absl::StrCat(
          file.string(), ": free_thresh: ", settings.free, " makes ", count,
          " unexplored cells (grey 205) free, as in ROS; 0.196 would keep them unknown"));
    }
  }
  return MakeMap(*image, settings);
}

}  // namespace feint
