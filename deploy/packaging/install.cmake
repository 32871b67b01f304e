# What `cmake --install` copies, and the config file for find_package(feint).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Exports a library, and those of ours that it links. The latter are renamed feint::internal_*.
function(feint_export target)
  get_target_property(exported ${target} FEINT_EXPORTED)
  get_target_property(imported ${target} IMPORTED)
  if(exported OR imported)
    return()
  endif()
  string(REGEX REPLACE "^feint_" "internal_" name ${target})
  set_target_properties(${target} PROPERTIES FEINT_EXPORTED TRUE EXPORT_NAME ${name})
  install(TARGETS ${target} EXPORT feint-targets COMPONENT development
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  get_target_property(links ${target} INTERFACE_LINK_LIBRARIES)
  list(TRANSFORM links REPLACE "^\\$<LINK_ONLY:(.*)>$" "\\1")
  foreach(link IN LISTS links)
    if(TARGET ${link})
      feint_export(${link})
    endif()
  endforeach()
endfunction()

feint_export(feint)
feint_export(feint_client)
set_target_properties(feint_client PROPERTIES EXPORT_NAME client)

install(DIRECTORY core/include/ client/cpp/include/ TYPE INCLUDE COMPONENT development
        PATTERN host EXCLUDE)
install(DIRECTORY proto/feint ${PROJECT_BINARY_DIR}/proto/feint TYPE INCLUDE COMPONENT development
        FILES_MATCHING PATTERN *.proto PATTERN *.pb.h PATTERN *.grpc.pb.h EXCLUDE)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/feint)
write_basic_package_version_file(feint-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT feint-targets NAMESPACE feint:: DESTINATION ${config_dir} COMPONENT development)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/feint-config.cmake
              ${PROJECT_BINARY_DIR}/feint-config-version.cmake
        DESTINATION ${config_dir} COMPONENT development)

install(DIRECTORY deploy/scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/feint COMPONENT programs)
install(DIRECTORY docs/ TYPE DOC COMPONENT programs)
if(TARGET feint_mujoco)
  install(TARGETS feint_mujoco DESTINATION lib/feint COMPONENT mujoco)
  install(FILES core/plugin/mujoco/push-puck.yaml DESTINATION ${CMAKE_INSTALL_DATADIR}/feint/mujoco
          COMPONENT mujoco)
endif()
if(FEINT_BUILD_PROGRAMS)
  install(TARGETS feint-server feint_cli COMPONENT programs)
  include(${CMAKE_CURRENT_LIST_DIR}/debian/packages.cmake)
endif()
