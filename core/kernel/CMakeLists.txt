find_package(asmjit CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)

# Highway compiles each of these once per instruction set, by having it include itself.
set(vector_sources arrays.cc instructions.cc lattice.cc navigation.cc noise.cc population.cc
                   regions.cc weights.cc)
set_source_files_properties(${vector_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

feint_layer(feint_kernel
  SOURCES batch.cc draw_average.cc program.cc rollout_program.cc rollouts.cc shared_values.cc
          statements.cc ${vector_sources}
          generated/avx512_forms.cc generated/code_buffer.cc generated/executable_memory.cc
          generated/loop_writer.cc generated/machine_code.cc generated/neon_emitter.cc
          generated/schedule.cc generated/specialized_instructions.cc generated/trace.cc
          generated/variant.cc generated/vector_code.cc generated/x86_emitter.cc
  USES feint_expression)
target_link_libraries(feint_kernel PRIVATE asmjit::asmjit hwy::hwy)
# Debian's AsmJit can be part of a shared library only if that does not export it.
target_link_options(feint_kernel INTERFACE LINKER:--exclude-libs=libasmjit.a)

# Scalable vectors cannot be members of a class, and SSSE3 would only lengthen the build.
target_compile_definitions(feint_kernel PUBLIC
  "$<BUILD_INTERFACE:HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)>")

# Multiply-adds are fused where the source says so, and nowhere else.
target_compile_options(feint_kernel PRIVATE -ffp-contract=off -fno-math-errno
  $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic -fschedule-insns -fsched-pressure -Wno-psabi>)
