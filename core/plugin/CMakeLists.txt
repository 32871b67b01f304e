feint_layer(feint_plugin SOURCES load_plugin.cc HEADERS load_plugin.h plugin.h USES feint_scenario)
target_link_libraries(feint_plugin PRIVATE ${CMAKE_DL_LIBS})

option(FEINT_BUILD_MUJOCO "Build the MuJoCo plugin, if MuJoCo is installed" ${PROJECT_IS_TOP_LEVEL})
if(FEINT_BUILD_MUJOCO)
  add_subdirectory(mujoco)
endif()
