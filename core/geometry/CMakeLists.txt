add_library(feint_geometry STATIC occupancy_map.cc region.cc route.cc)
feint_target(feint_geometry)
# A fused multiply-add would move points on a polygon's edge off it.
target_compile_options(feint_geometry PRIVATE -ffp-contract=off -fno-math-errno)
