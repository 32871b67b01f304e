// The images of ROS maps.
#ifndef FEINT_CORE_FILES_IMAGE_H_
#define FEINT_CORE_FILES_IMAGE_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint {

struct Image {
  // A grey from 0 (black) to 255, plus kNotOpaque if anything shows through it.
  using Pixel = uint16_t;
  static constexpr Pixel kNotOpaque = 256;

  // The grey of a colour is the mean of its channels, as in ROS.
  static Pixel Grey(int red, int green, int blue) { return (red + green + blue + 1) / 3; }

  // Refuses a size that no map may have. Decoders ask before they allocate.
  static absl::Status CheckSize(int64_t width, int64_t height);

  size_t width = 0;
  size_t height = 0;
  std::vector<Pixel> pixels;  // row by row from the top
};

// Picks a decoder by the first bytes, whatever the file is called.
absl::StatusOr<Image> DecodeImage(absl::string_view bytes);

absl::StatusOr<Image> DecodeBmp(absl::string_view bytes);
absl::StatusOr<Image> DecodePng(absl::string_view bytes);
absl::StatusOr<Image> DecodePnm(absl::string_view bytes);

}  // namespace feint

#endif  // FEINT_CORE_FILES_IMAGE_H_
