# For add_subdirectory and FetchContent. Link frat::frat or frat::static; Cargo does the building.
cmake_minimum_required(VERSION 3.16)
project(frat C)

set(FRAT_CARGO_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds libfrat")
find_program(FRAT_MAKE NAMES gmake make)
set(shared "${FRAT_CARGO_TARGET_DIR}/library/libfrat${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(static "${CMAKE_CURRENT_BINARY_DIR}/libfrat.a")

add_custom_target(frat-build ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS
    "${FRAT_MAKE}" --silent "BUILD=${CMAKE_CURRENT_BINARY_DIR}" "CARGO_TARGET_DIR=${FRAT_CARGO_TARGET_DIR}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  BYPRODUCTS "${shared}" "${static}"
  USES_TERMINAL VERBATIM)

include(packaging/frat-targets.cmake)
frat_import("${CMAKE_CURRENT_SOURCE_DIR}/include" "${shared}" "${static}")
add_dependencies(frat::frat frat-build)
add_dependencies(frat::static frat-build)
