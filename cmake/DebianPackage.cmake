set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME pcl-spherical-shadow)
set(CPACK_PACKAGE_CONTACT "The pcl_spherical_shadow contributors"
    CACHE STRING "The Debian package's maintainer")
set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libpcl-dev (>= 1.10), libeigen3-dev")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # adds the call to ldconfig
include(CPack)
