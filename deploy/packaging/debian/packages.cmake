# The `package` target writes feint, libfeint-dev and, if it was built, feint-mujoco to packages/.
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER Feint)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

# The unit names paths under /usr, so only the package has it.
install(FILES ${CMAKE_CURRENT_LIST_DIR}/feint-server.service DESTINATION lib/systemd/system
        COMPONENT service EXCLUDE_FROM_ALL)
set(CPACK_COMPONENT_SERVICE_GROUP main)
set(CPACK_COMPONENT_PROGRAMS_GROUP main)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME feint)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The server, the command line and ready scenarios.")
set(CPACK_DEBIAN_MAIN_PACKAGE_CONTROL_EXTRA
    ${CMAKE_CURRENT_LIST_DIR}/postinst ${CMAKE_CURRENT_LIST_DIR}/prerm)

# Static libraries tell dpkg-shlibdeps nothing. These are the packages of ../feint-config.cmake.
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libfeint-dev)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "Headers, static libraries, protos and CMake files.")
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
string(JOIN ", " CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS
       libabsl-dev libgrpc++-dev libhwy-dev libpng-dev libprotobuf-dev libssl-dev libzip-dev
       libasmjit-dev libyaml-cpp-dev pkg-config protobuf-compiler-grpc)

set(CPACK_DEBIAN_MUJOCO_PACKAGE_NAME feint-mujoco)
set(CPACK_DEBIAN_MUJOCO_DESCRIPTION "The plugin that steps a scenario with MuJoCo.")
set(CPACK_DEBIAN_MUJOCO_PACKAGE_DEPENDS feint)

# The Python engine goes into a wheel instead.
get_cmake_property(CPACK_COMPONENTS_ALL COMPONENTS)
list(REMOVE_ITEM CPACK_COMPONENTS_ALL engine)

include(CPack)
