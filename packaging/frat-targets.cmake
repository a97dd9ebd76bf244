# Defines frat::frat, the shared library, and frat::static.
function(frat_import include shared static)
  if(APPLE)
    set(soname "@rpath/libfrat.0.dylib")
    set(system pthread m)
  else()
    set(soname libfrat.so.0)
    set(system pthread dl m)
  endif()
  add_library(frat::frat SHARED IMPORTED GLOBAL)
  set_target_properties(frat::frat PROPERTIES
    IMPORTED_LOCATION "${shared}" IMPORTED_SONAME "${soname}" INTERFACE_INCLUDE_DIRECTORIES "${include}")
  add_library(frat::static STATIC IMPORTED GLOBAL)
  set_target_properties(frat::static PROPERTIES
    IMPORTED_LOCATION "${static}" INTERFACE_LINK_LIBRARIES "${system}" INTERFACE_INCLUDE_DIRECTORIES "${include}")
endfunction()
