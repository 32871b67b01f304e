# How the project's targets are declared.

# Gives one of our own targets the warnings, and the roots that includes start from.
function(feint_target target)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include)
  target_include_directories(${target} SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${FEINT_WERROR}>:-Werror>
    # GCC 12 reports overlapping copies inside std::string that cannot happen.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # Most of the time to compile a file goes on the headers and templates that it shares with the
  # others. So names in unnamed namespaces must differ between the files of one target.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${FEINT_UNITY} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# feint_declare_layer(TARGET [FOLDER path] [HEADERS ...] [USES ...]) records, for .ci/layers.py,
# that the files in the folder (by default this one) and the given headers of core/include/feint
# may include only each other and the layers that they use, directly or not.
function(feint_declare_layer target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "FOLDER" "HEADERS;USES")
  foreach(used IN LISTS arg_USES)
    if(NOT TARGET ${used})
      message(FATAL_ERROR "${target} may use only layers declared before it, not ${used}")
    endif()
  endforeach()
  file(APPEND ${PROJECT_BINARY_DIR}/layers.txt
       "${target}|${CMAKE_CURRENT_SOURCE_DIR}/${arg_FOLDER}|${arg_HEADERS}|${arg_USES}\n")
endfunction()
file(WRITE ${PROJECT_BINARY_DIR}/layers.txt "")

# feint_layer(TARGET [FOLDER path] SOURCES ... [HEADERS ...] [USES ...]) makes such a layer a
# library that links the layers it uses.
function(feint_layer target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "FOLDER" "SOURCES;HEADERS;USES")
  if(arg_FOLDER)
    list(TRANSFORM arg_SOURCES PREPEND ${arg_FOLDER}/)
  endif()
  add_library(${target} STATIC ${arg_SOURCES})
  feint_target(${target})
  target_link_libraries(${target} PUBLIC ${arg_USES})
  feint_declare_layer(${target} FOLDER ./${arg_FOLDER} HEADERS ${arg_HEADERS} USES ${arg_USES})
endfunction()

# feint_private_proto(TARGET FILE [GRPC]) adds the code for a proto that is no part of the API.
# Its header is included by the proto's path from the repository's root.
function(feint_private_proto target file)
  cmake_path(ABSOLUTE_PATH file)
  file(RELATIVE_PATH relative ${PROJECT_SOURCE_DIR} ${file})
  string(REPLACE .proto "" stem ${PROJECT_BINARY_DIR}/generated/${relative})
  set(outputs ${stem}.pb.h ${stem}.pb.cc)
  if(GRPC IN_LIST ARGN)
    list(APPEND outputs ${stem}.grpc.pb.h ${stem}.grpc.pb.cc)
    set(grpc --grpc_out=generated --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} -I ${PROJECT_SOURCE_DIR}/proto
            --cpp_out=generated ${grpc} ${file}
    WORKING_DIRECTORY ${PROJECT_BINARY_DIR} DEPENDS ${file} VERBATIM)
  target_sources(${target} PRIVATE ${outputs})
  add_custom_target(${target}_proto DEPENDS ${outputs})
  add_dependencies(${target} ${target}_proto)
  add_dependencies(feint_generated ${target}_proto)
endfunction()
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated)
add_custom_target(feint_generated)
