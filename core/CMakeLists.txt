add_subdirectory(errors)
add_subdirectory(files)
