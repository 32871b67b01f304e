find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir COMMAND_ERROR_IS_FATAL ANY
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# With nanobind's own code in a package of its own, one module serves every Python from 3.10 on.
nanobind_add_module(feint_engine NB_SUPPRESS_WARNINGS BACKEND_MODULE nanobind_backend
  job.cc module.cc python_call.cc python_exit.cc)
feint_target(feint_engine)
feint_declare_layer(feint_engine USES feint_jobs)
target_link_libraries(feint_engine PRIVATE feint_jobs)
# Nothing else in the process may see our symbols, or replace them.
target_link_options(feint_engine PRIVATE LINKER:--exclude-libs,ALL)

# The tests import the package from the build tree.
set(package ${PROJECT_BINARY_DIR}/python/feint_engine)
set_target_properties(feint_engine PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})
configure_file(src/feint_engine/__init__.py ${package}/__init__.py COPYONLY)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/deploy/scenarios ${package}/scenarios SYMBOLIC)

if(SKBUILD)
  install(TARGETS feint_engine DESTINATION feint_engine COMPONENT engine)
  install(TARGETS feint-server feint_cli DESTINATION feint_engine/bin COMPONENT engine)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/deploy/scenarios DESTINATION feint_engine COMPONENT engine)
endif()
