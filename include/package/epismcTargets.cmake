# Defines the imported targets epismc::epismc (shared) and epismc::static, for an installed library and for one that
# is built inside another project alike.
function(epismc_import library_dir include_dir shared_name)
  add_library(epismc::epismc SHARED IMPORTED GLOBAL)
  set_target_properties(epismc::epismc PROPERTIES
    IMPORTED_LOCATION "${library_dir}/${shared_name}"
    IMPORTED_SONAME "${shared_name}"
    INTERFACE_INCLUDE_DIRECTORIES "${include_dir}")

  add_library(epismc::static STATIC IMPORTED GLOBAL)
  set_target_properties(epismc::static PROPERTIES
    IMPORTED_LOCATION "${library_dir}/libepismc.a"
    INTERFACE_INCLUDE_DIRECTORIES "${include_dir}"
    INTERFACE_LINK_LIBRARIES "m;${CMAKE_DL_LIBS};pthread")
endfunction()
