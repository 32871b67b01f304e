target_sources(feint PRIVATE load_plugin.cc)
target_link_libraries(feint PRIVATE ${CMAKE_DL_LIBS})
