// PGM and PPM, as text (P2, P3) or binary (P5, P6), with samples of up to 16 bits.
#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "core/errors/status_macros.h"
#include "core/files/image.h"

namespace feint {
namespace {

void SkipComment(absl::string_view& rest) {
  if (!absl::StartsWith(rest, "#")) return;
  rest.remove_prefix(std::min(rest.find_first_of("\r\n"), rest.size()));
}

// The next decimal number, after any spaces and comments, or -1.
int TakeNumber(absl::string_view& rest) {
  rest = absl::StripLeadingAsciiWhitespace(rest);
  while (absl::StartsWith(rest, "#")) {
    SkipComment(rest);
    rest = absl::StripLeadingAsciiWhitespace(rest);
  }
  int number = -1;
  rest.remove_prefix(std::from_chars(rest.begin(), rest.end(), number).ptr - rest.begin());
  return number;
}

}  // namespace

absl::StatusOr<Image> DecodePnm(absl::string_view bytes) {
  const bool binary = bytes[1] >= '5';
  const bool colour = bytes[1] == '3' || bytes[1] == '6';
  absl::string_view rest = bytes.substr(2);
  const int width = TakeNumber(rest);
  const int height = TakeNumber(rest);
  const int white = TakeNumber(rest);
  SkipComment(rest);
  if (width < 0 || height < 0 || white < 1 || white > 65535 || rest.empty() ||
      !absl::ascii_isspace(rest[0])) {
    return absl::InvalidArgumentError("the image's header is damaged");
  }
  FEINT_RETURN_IF_ERROR(Image::CheckSize(width, height));

  const size_t count = size_t{1} * width * height;
  const size_t sample_bytes = binary && white > 255 ? 2 : 1;
  const size_t least_bytes = count * (colour ? 3 : 1) * sample_bytes;
  // One whitespace character ends the header. Only the file's length tells a CRLF from a CR and a
  // first sample of 10, which is the code of LF.
  rest.remove_prefix(absl::StartsWith(rest, "\r\n") && rest.size() >= least_bytes + 2 ? 2 : 1);
  if (rest.size() < least_bytes) return absl::InvalidArgumentError("the image is cut short");

  std::vector<uint8_t> scaled(white + 1);
  for (int i = 0; i <= white; ++i) scaled[i] = (255 * i + white / 2) / white;
  const auto* next = reinterpret_cast<const uint8_t*>(rest.data());
  bool valid = true;
  const auto take = [&] {
    int sample = binary ? *next++ : TakeNumber(rest);
    if (sample_bytes == 2) sample = sample << 8 | *next++;
    valid = valid && sample >= 0 && sample <= white;
    return valid ? scaled[sample] : 0;
  };
  Image image = {size_t{1} * width, size_t{1} * height, std::vector<Image::Pixel>(count)};
  for (Image::Pixel& pixel : image.pixels) {
    if (colour) {
      const int red = take();
      const int green = take();
      const int blue = take();
      pixel = Image::Grey(red, green, blue);
    } else {
      pixel = take();
    }
    if (!valid) return absl::InvalidArgumentError("a pixel is missing, or brighter than white");
  }
  return image;
}

}  // namespace feint
