find_package(hwy CONFIG REQUIRED)

# Highway compiles each of these once per instruction set, by having it include itself.
set(vector_sources arrays.cc instructions.cc lattice.cc navigation.cc noise.cc population.cc
                   regions.cc weights.cc)
set_source_files_properties(${vector_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

feint_layer(feint_kernel
  SOURCES batch.cc draw_average.cc program.cc rollout_program.cc rollouts.cc shared_values.cc
          statements.cc ${vector_sources}
  USES feint_expression)
target_link_libraries(feint_kernel PRIVATE hwy::hwy)

# Scalable vectors cannot be members of a class, and SSSE3 would only lengthen the build.
target_compile_definitions(feint_kernel PUBLIC
  "$<BUILD_INTERFACE:HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)>")

# Multiply-adds are fused where the source says so, and nowhere else.
target_compile_options(feint_kernel PRIVATE -ffp-contract=off -fno-math-errno
  $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic -fschedule-insns -fsched-pressure -Wno-psabi>)
