find_package(OpenMP REQUIRED COMPONENTS CXX)

feint_layer(feint_execution
  SOURCES available_threads.cc executor.cc plain_team.cc process.cc team.cc
  HEADERS call_options.h host/mutex.h host/process.h host/team.h
  USES feint_errors feint_work)
target_link_libraries(feint_execution PRIVATE OpenMP::OpenMP_CXX Threads::Threads)
