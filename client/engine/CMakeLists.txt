find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir COMMAND_ERROR_IS_FATAL ANY
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# With nanobind's own code in a package of its own, one module serves every Python from 3.10 on.
nanobind_add_module(feint_engine NB_SUPPRESS_WARNINGS BACKEND_MODULE nanobind_backend
  job.cc module.cc python_call.cc python_exit.cc shared_steps.cc)
feint_target(feint_engine)
feint_declare_layer(feint_engine USES feint_jobs)
target_link_libraries(feint_engine PRIVATE feint_jobs)

# Nothing else in the process may replace our symbols, or those of our libraries.
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set(isolate ${CMAKE_CURRENT_SOURCE_DIR}/isolate_libraries.py)
cmake_path(GET Python_EXECUTABLE PARENT_PATH python_programs)
find_program(patchelf patchelf HINTS ${python_programs} NO_CACHE REQUIRED)
execute_process(COMMAND ${patchelf} --help OUTPUT_VARIABLE usage ERROR_VARIABLE usage)
if(NOT usage MATCHES --rename-dynamic-symbols)
  message(FATAL_ERROR "${patchelf} cannot rename symbols: pip install 'patchelf>=0.19'")
endif()
target_link_options(feint_engine PRIVATE LINKER:--version-script=${exports})
set_property(TARGET feint_engine APPEND PROPERTY LINK_DEPENDS ${exports} ${isolate})
add_custom_command(TARGET feint_engine POST_BUILD VERBATIM
  COMMAND ${Python_EXECUTABLE} ${isolate} $<TARGET_FILE:feint_engine> ${CMAKE_NM} ${patchelf})

# The tests import the package from the build tree.
set(package ${PROJECT_BINARY_DIR}/python/feint_engine)
set_target_properties(feint_engine PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})
configure_file(src/feint_engine/__init__.py ${package}/__init__.py COPYONLY)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/deploy/scenarios ${package}/scenarios SYMBOLIC)

# What the wheel holds, which is installed only when this component is asked for. The module and its
# libraries go as plain files, so that CMake leaves their search paths alone.
set(wheel_only COMPONENT engine EXCLUDE_FROM_ALL)
install(PROGRAMS $<TARGET_FILE:feint_engine> DESTINATION feint_engine ${wheel_only})
install(DIRECTORY ${package}/lib ${PROJECT_SOURCE_DIR}/deploy/scenarios DESTINATION feint_engine
        ${wheel_only})
install(TARGETS feint-server feint_cli DESTINATION feint_engine/bin ${wheel_only})
