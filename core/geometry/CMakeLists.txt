feint_layer(feint_geometry
  SOURCES arc_table.cc body.cc occupancy_map.cc region.cc route.cc travel_field.cc)
# A fused multiply-add would move points on a polygon's edge off it.
target_compile_options(feint_geometry PRIVATE -ffp-contract=off -fno-math-errno)
