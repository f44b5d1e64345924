# Finds the PCL modules that the library links, and leaves the caller's own find_package(PCL)
# working, whether it comes before or after. Sets PCL_FOUND.
macro(pcl_spherical_shadow_find_pcl)
  if(TARGET pcl_registration)
    set(PCL_FOUND TRUE)
  else()
    set(_shadow_include_dirs ${PCL_INCLUDE_DIRS}) # a second find_package(PCL) forgets them
    set(_shadow_vtk_disabled ${CMAKE_DISABLE_FIND_PACKAGE_VTK})
    set(CMAKE_DISABLE_FIND_PACKAGE_VTK ON) # registration would otherwise link it, for no use
    find_package(PCL 1.10 QUIET COMPONENTS common filters search registration)
    set(CMAKE_DISABLE_FIND_PACKAGE_VTK ${_shadow_vtk_disabled})
    list(APPEND PCL_INCLUDE_DIRS ${_shadow_include_dirs})
    unset(_shadow_include_dirs)
    unset(_shadow_vtk_disabled)
  endif()
endmacro()
