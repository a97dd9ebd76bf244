# Defines frat::frat, the shared library, and frat::static.
function(frat_import include shared static)
  add_library(frat::frat SHARED IMPORTED GLOBAL)
  set_target_properties(frat::frat PROPERTIES
    IMPORTED_LOCATION "${shared}" IMPORTED_SONAME libfrat.so.0 INTERFACE_INCLUDE_DIRECTORIES "${include}")
  add_library(frat::static STATIC IMPORTED GLOBAL)
  set_target_properties(frat::static PROPERTIES
    IMPORTED_LOCATION "${static}" INTERFACE_LINK_LIBRARIES "pthread;dl;m" INTERFACE_INCLUDE_DIRECTORIES "${include}")
endfunction()
