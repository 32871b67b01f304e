feint_layer(feint_geometry
  SOURCES arc_table.cc body.cc distance_transform.cc eikonal.cc nearest_fill.cc occupancy_map.cc
          region.cc route.cc travel_field.cc)
# A fused multiply-add would move points on a polygon's edge off it.
target_compile_options(feint_geometry PRIVATE -ffp-contract=off)
# A robot may send a new map with every call, so the loops that prepare one are vectorised.
target_compile_options(feint_geometry PRIVATE -fno-math-errno -fno-trapping-math
  $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
