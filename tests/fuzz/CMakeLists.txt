# The whole build needs clang and -fsanitize=fuzzer-no-link; ./run in this folder sets that up.
foreach(name array expression image paths request scenario)
  add_executable(fuzz_${name} ${name}.cc)
  feint_target(fuzz_${name})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()

target_link_libraries(fuzz_array PRIVATE feint_files)
target_link_libraries(fuzz_expression PRIVATE feint_kernel feint_files)
target_link_libraries(fuzz_image PRIVATE feint_files)
target_link_libraries(fuzz_paths PRIVATE feint_files)
target_link_libraries(fuzz_request PRIVATE feint)
target_link_libraries(fuzz_scenario PRIVATE feint)

# Clang takes over ten minutes to instrument the vector routines fully. They keep ASan here, and
# have UBSan in `./run asan`.
set(slowest instructions.cc navigation.cc regions.cc)
list(TRANSFORM slowest PREPEND ${PROJECT_SOURCE_DIR}/core/kernel/)
set_source_files_properties(${slowest}
  TARGET_DIRECTORY feint_kernel PROPERTIES COMPILE_OPTIONS -fno-sanitize=undefined,fuzzer-no-link)
