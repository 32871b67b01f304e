find_library(MUJOCO_LIBRARY mujoco)
find_library(TINYXML2_LIBRARY tinyxml2)
if(NOT MUJOCO_LIBRARY OR NOT TINYXML2_LIBRARY)
  message(STATUS "No MuJoCo plugin: it needs libmujoco-dev and libtinyxml2-dev")
  return()
endif()

# Like anyone's plugin, it takes one header from Feint and links nothing of it.
add_library(feint_mujoco MODULE plugin.cc screen_model.cc)
feint_target(feint_mujoco)
target_include_directories(feint_mujoco PRIVATE ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(feint_mujoco PRIVATE ${MUJOCO_LIBRARY} ${TINYXML2_LIBRARY})
set_target_properties(feint_mujoco PROPERTIES
  PREFIX "" OUTPUT_NAME mujoco CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/feint)
