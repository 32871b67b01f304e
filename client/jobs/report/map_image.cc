#include "client/jobs/report/map_image.h"

#include <png.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"

namespace feint::jobs {
namespace {

constexpr uint8_t kUnknown = 255;

// Converts between the plane and a map's cells. As a complex number, `cell_` scales and turns.
class MapPlacement {
 public:
  explicit MapPlacement(const v1::Map& map)
      : origin_(Origin(map, 0), Origin(map, 1)),
        cell_(std::polar(map.resolution(), Origin(map, 2))) {}

  Xy ToPlane(double column, double row) const {
    return Parts(origin_ + cell_ * std::complex(column, row));
  }
  Xy ToCells(double x, double y) const { return Parts((std::complex(x, y) - origin_) / cell_); }

 private:
  static double Origin(const v1::Map& map, int i) {
    return i < map.origin_size() ? map.origin(i) : 0;
  }
  static Xy Parts(std::complex<double> z) { return {z.real(), z.imag()}; }

  std::complex<double> origin_;
  std::complex<double> cell_;
};

uint8_t Cell(const v1::Map& map, size_t column, size_t row) {
  return map.cells()[row * map.width() + column];
}

// The opacity of black, out of 255, for a cell's occupancy in percent.
uint8_t Darkness(uint8_t cell) {
  constexpr int kUnknownDarkness = 40;
  constexpr int kDarknessPerPercent = 2;
  return cell == kUnknown ? kUnknownDarkness : kDarknessPerPercent * cell;
}

std::string Png(const std::vector<uint8_t>& darkness, uint32_t width, uint32_t height) {
  std::vector<uint8_t> palette;  // grey and alpha
  for (int alpha = 0; alpha < 256; ++alpha)
    palette.insert(palette.end(), {0, static_cast<uint8_t>(alpha)});
  png_image image = {.version = PNG_IMAGE_VERSION,
                     .width = width,
                     .height = height,
                     .format = PNG_FORMAT_GA | PNG_FORMAT_FLAG_COLORMAP,
                     .colormap_entries = 256};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string png(size, '\0');
  const bool written = png_image_write_to_memory(&image, png.data(), &size, 0, darkness.data(), 0,
                                                 palette.data()) != 0;
  return png.substr(0, written ? size : 0);
}

// Some cells, as a PNG whose first row is the one of least y. Each pixel is the darkest of `block`
// by `block` cells.
MapPicture PictureOfCells(const v1::Map& map, int left, int bottom, int column_count, int row_count,
                          int block) {
  const int width = (column_count + block - 1) / block;
  const int height = (row_count + block - 1) / block;
  std::vector<uint8_t> darkness(width * height);
  for (int row = 0; row < row_count; ++row) {
    for (int column = 0; column < column_count; ++column) {
      uint8_t& pixel = darkness[row / block * width + column / block];
      pixel = std::max(pixel, Darkness(Cell(map, left + column, bottom + row)));
    }
  }
  const MapPlacement frame(map);
  return {"data:image/png;base64," + absl::Base64Escape(Png(darkness, width, height)),
          width,
          height,
          frame.ToPlane(left, bottom),
          frame.ToPlane(left + block, bottom),
          frame.ToPlane(left, bottom + block)};
}

}  // namespace

MapPicture PictureOf(const v1::Map& map, int most_pixels) {
  const auto column_count = static_cast<int>(map.width());
  const auto row_count = static_cast<int>(map.height());
  return PictureOfCells(map, 0, 0, column_count, row_count,
                        (std::max(column_count, row_count) - 1) / most_pixels + 1);
}

Points KnownCorners(const v1::Map& map) {
  AxisRange columns;
  AxisRange rows;
  for (uint32_t row = 0; row < map.height(); ++row) {
    const auto cells =
        absl::string_view(map.cells()).substr(size_t{row} * map.width(), map.width());
    const size_t first = cells.find_first_not_of(static_cast<char>(kUnknown));
    if (first == cells.npos) continue;
    rows.Add(row);
    columns.Add(first);
    columns.Add(cells.find_last_not_of(static_cast<char>(kUnknown)));
  }
  if (rows.empty()) return {};
  const MapPlacement frame(map);
  return {frame.ToPlane(columns.low, rows.low), frame.ToPlane(columns.high + 1, rows.low),
          frame.ToPlane(columns.low, rows.high + 1),
          frame.ToPlane(columns.high + 1, rows.high + 1)};
}

std::string MapImage(const v1::Map& map, const Chart& chart, AxisRange x, AxisRange y) {
  const MapPlacement frame(map);
  AxisRange columns;
  AxisRange rows;
  for (const double corner_x : {x.low, x.high}) {
    for (const double corner_y : {y.low, y.high}) {
      const Xy cell = frame.ToCells(corner_x, corner_y);
      columns.Add(std::clamp<double>(cell.x, 0, map.width()));
      rows.Add(std::clamp<double>(cell.y, 0, map.height()));
    }
  }
  if (columns.span() == 0 || rows.span() == 0) return "";
  const int left = columns.low;
  const int bottom = rows.low;
  const int column_count = std::ceil(columns.high) - left;
  const int row_count = std::ceil(rows.high) - bottom;
  // About one block to a pixel of the chart.
  const int block = std::max<int>(std::max(column_count, row_count) / chart.size().x, 1);
  const MapPicture picture = PictureOfCells(map, left, bottom, column_count, row_count, block);
  const Xy origin = chart.Pixel(picture.origin);
  const Xy along = chart.Pixel(picture.one_along);
  const Xy up = chart.Pixel(picture.one_up);
  // Large cells stay square. Small ones are smoothed, since picking pixels would drop some walls.
  constexpr double kLargeCellPixels = 1.5;
  const bool large = std::hypot(along.x - origin.x, along.y - origin.y) > kLargeCellPixels;
  return absl::StrFormat(
      R"svg(<image width="%d" height="%d" transform="matrix(%g %g %g %g %g %g)" )svg"
      R"(style="image-rendering:%s" href="%s"/>)",
      picture.width, picture.height, along.x - origin.x, along.y - origin.y, up.x - origin.x,
      up.y - origin.y, origin.x, origin.y, large ? "pixelated" : "auto", picture.url);
}

}  // namespace feint::jobs
