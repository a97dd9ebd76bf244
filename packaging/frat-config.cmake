if(NOT TARGET frat::frat)
  include("${CMAKE_CURRENT_LIST_DIR}/frat-targets.cmake")
  get_filename_component(_frat_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  frat_import("${_frat_prefix}/include" "${_frat_prefix}/lib/libfrat${CMAKE_SHARED_LIBRARY_SUFFIX}"
    "${_frat_prefix}/lib/libfrat.a")
  unset(_frat_prefix)
endif()
