add_library(sample_scans STATIC sample_scans.cpp)
target_link_libraries(sample_scans
  PUBLIC pcl_spherical_shadow::pcl_spherical_shadow
  PRIVATE pcl_spherical_shadow_io pcl_spherical_shadow::simulation)

foreach(sample 01_filter_scan 02_align_like_ndt 03_compare_with_ndt 04_odometry 05_localize_in_map)
  add_executable(${sample} ${sample}.cpp)
  target_link_libraries(${sample} PRIVATE sample_scans)
endforeach()

# Without a version, this finds the PCL that the library uses, and no other.
find_package(PCL QUIET COMPONENTS visualization)
if(TARGET pcl_visualization AND PCL_VERSION VERSION_GREATER_EQUAL 1.12.1) # it needs addEllipsoid
  add_executable(06_view_voxels 06_view_voxels.cpp)
  target_link_libraries(06_view_voxels PRIVATE sample_scans pcl_visualization)
endif()
