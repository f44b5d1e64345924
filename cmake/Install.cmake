include(CMakePackageConfigHelpers)

set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/pcl_spherical_shadow")
install(TARGETS pcl_spherical_shadow pcl_spherical_shadow_core pcl_spherical_shadow_simulation
        EXPORT pcl_spherical_shadowTargets)
install(DIRECTORY pcl_spherical_shadow/include/ pcl_spherical_shadow/simulation/include/ TYPE INCLUDE)
install(EXPORT pcl_spherical_shadowTargets NAMESPACE pcl_spherical_shadow::
        DESTINATION "${config_dir}")

configure_package_config_file(cmake/pcl_spherical_shadowConfig.cmake.in
                              pcl_spherical_shadowConfig.cmake INSTALL_DESTINATION "${config_dir}")
write_basic_package_version_file(pcl_spherical_shadowConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/pcl_spherical_shadowConfig.cmake"
              "${PROJECT_BINARY_DIR}/pcl_spherical_shadowConfigVersion.cmake"
              cmake/PclModules.cmake
        DESTINATION "${config_dir}")
install(FILES package.xml DESTINATION "${CMAKE_INSTALL_DATADIR}/pcl_spherical_shadow")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/pcl_spherical_shadow")
