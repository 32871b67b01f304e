target_sources(feint PRIVATE load_plugin.cc)
target_link_libraries(feint PRIVATE ${CMAKE_DL_LIBS})

option(FEINT_BUILD_MUJOCO "Build the MuJoCo plugin, if MuJoCo is installed" ${PROJECT_IS_TOP_LEVEL})
if(FEINT_BUILD_MUJOCO)
  add_subdirectory(mujoco)
endif()
