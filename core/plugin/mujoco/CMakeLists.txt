set(FEINT_MUJOCO_WHEEL "" CACHE PATH "The folder mujoco of PyPI's package, in place of the system's")
if(FEINT_MUJOCO_WHEEL)
  file(GLOB MUJOCO_LIBRARY ${FEINT_MUJOCO_WHEEL}/libmujoco.so*)
  set(MUJOCO_INCLUDE_DIR ${FEINT_MUJOCO_WHEEL}/include)
  if(NOT MUJOCO_LIBRARY OR NOT EXISTS ${MUJOCO_INCLUDE_DIR}/mujoco/mujoco.h)
    message(FATAL_ERROR "FEINT_MUJOCO_WHEEL: ${FEINT_MUJOCO_WHEEL} has no libmujoco.so and include")
  endif()
else()
  find_library(MUJOCO_LIBRARY mujoco)
  find_path(MUJOCO_INCLUDE_DIR mujoco/mujoco.h)
endif()
find_library(TINYXML2_LIBRARY tinyxml2)
if(NOT MUJOCO_LIBRARY OR NOT MUJOCO_INCLUDE_DIR OR NOT TINYXML2_LIBRARY)
  message(STATUS "No MuJoCo plugin: it needs libmujoco-dev and libtinyxml2-dev")
  return()
endif()

# MuJoCo's interface changes between releases, and whichever is installed must not stop the rest.
set(includes ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include ${MUJOCO_INCLUDE_DIR})
list(TRANSFORM includes PREPEND -I)
file(SHA256 ${MUJOCO_INCLUDE_DIR}/mujoco/mujoco.h header_hash)
if(NOT DEFINED MUJOCO_FITS_${header_hash})
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  try_compile(MUJOCO_FITS_${header_hash}
              SOURCES ${CMAKE_CURRENT_SOURCE_DIR}/plugin.cc ${CMAKE_CURRENT_SOURCE_DIR}/load_model.cc
                      ${CMAKE_CURRENT_SOURCE_DIR}/hidden_state.cc
              COMPILE_DEFINITIONS ${includes})
endif()
if(NOT MUJOCO_FITS_${header_hash})
  set(level WARNING)
  if(FEINT_WERROR)
    set(level FATAL_ERROR)
  endif()
  message(${level} "No MuJoCo plugin: it does not compile with ${MUJOCO_INCLUDE_DIR}/mujoco")
  return()
endif()

# Like anyone's plugin, it takes one header from Feint and links nothing of it.
add_library(feint_mujoco MODULE hidden_state.cc load_model.cc plugin.cc screen_model.cc)
feint_target(feint_mujoco)
feint_declare_layer(feint_mujoco USES feint_plugin)
target_include_directories(feint_mujoco SYSTEM PRIVATE ${MUJOCO_INCLUDE_DIR})
target_link_libraries(feint_mujoco PRIVATE ${MUJOCO_LIBRARY} ${TINYXML2_LIBRARY})
set_target_properties(feint_mujoco PROPERTIES
  PREFIX "" OUTPUT_NAME mujoco CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/feint)
