feint_layer(feint_geometry
  SOURCES arc_table.cc body.cc distance_transform.cc eikonal.cc nearest_fill.cc occupancy_map.cc
          region.cc route.cc travel_field.cc
  USES feint_work)
# A fused multiply-add would move points on a polygon's edge off it.
target_compile_options(feint_geometry PRIVATE -ffp-contract=off)
# GCC takes a coroutine's frame for a public type, which may not hold a private one.
target_compile_options(feint_geometry PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
# A robot may send a new map with every call, so the loops that prepare one are vectorised.
target_compile_options(feint_geometry PRIVATE -fno-math-errno -fno-trapping-math
  $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
