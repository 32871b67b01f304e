// Map images.
#include "core/files/image.h"

#include "tests/fuzz/checks.h"

namespace feint {

FEINT_FUZZ_TARGET(input) {
  const absl::StatusOr<Image> image = DecodeImage(input);
  if (!Accepted(image)) return;
  Require(image->pixels.size() == image->width * image->height, "one pixel per cell");
  for (const Image::Pixel pixel : image->pixels) Require(pixel < 2 * Image::kNotOpaque, "a grey");
}

}  // namespace feint
