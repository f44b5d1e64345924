add_library(pcl_spherical_shadow_simulation STATIC src/lidar.cpp src/scene.cpp src/scenes.cpp)
target_include_directories(pcl_spherical_shadow_simulation PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(pcl_spherical_shadow_simulation
  PUBLIC pcl_spherical_shadow_core
  PRIVATE $<BUILD_INTERFACE:Boost::headers>)
set_target_properties(pcl_spherical_shadow_simulation PROPERTIES
  EXPORT_NAME simulation POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON)
add_library(pcl_spherical_shadow::simulation ALIAS pcl_spherical_shadow_simulation)
