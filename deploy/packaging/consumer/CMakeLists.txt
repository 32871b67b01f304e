# A user's project. It fetches Feint from FEINT_GIT_URL if that is set, or else finds it installed.
cmake_minimum_required(VERSION 3.25)
project(patrol LANGUAGES CXX)

if(FEINT_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(feint GIT_REPOSITORY ${FEINT_GIT_URL} GIT_TAG ${FEINT_GIT_TAG})
  FetchContent_MakeAvailable(feint)
else()
  find_package(feint 0.1 REQUIRED)
endif()

add_executable(patrol patrol.cc)
target_link_libraries(patrol PRIVATE feint::feint feint::client)
