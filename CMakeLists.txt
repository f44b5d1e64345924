cmake_minimum_required(VERSION 3.16)
# C is for VTK, whose configuration PCL's io and visualization modules load.
project(pcl_spherical_shadow VERSION 0.3.0 LANGUAGES C CXX
        DESCRIPTION "Shadow-free lidar scan matching with a predicted covariance, for PCL")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(PCL_SPHERICAL_SHADOW_TOOLS "Build the command-line tools" ${is_top_level})
option(PCL_SPHERICAL_SHADOW_SAMPLES "Build the samples" ${is_top_level})
option(PCL_SPHERICAL_SHADOW_BENCHMARKS "Build the benchmarks and experiments" OFF)
option(PCL_SPHERICAL_SHADOW_WERROR "Treat warnings as errors" OFF)
option(PCL_SPHERICAL_SHADOW_SANITIZE "Use the address and undefined-behaviour sanitizers" OFF)
if(is_top_level)
  option(BUILD_TESTING "Build the tests" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(GNUInstallDirs)
include(cmake/Highway.cmake) # before our own warning options
include(cmake/CompileOptions.cmake)
include(cmake/PclModules.cmake)

find_package(Eigen3 REQUIRED NO_MODULE) # asking for 3.3 would refuse Eigen 5
pcl_spherical_shadow_find_pcl()
if(NOT PCL_FOUND)
  message(FATAL_ERROR "PCL 1.10 or later was not found. cmake/install_dependencies.sh installs it.")
endif()

add_subdirectory(pcl_spherical_shadow)
if(PCL_SPHERICAL_SHADOW_SAMPLES)
  add_subdirectory(samples)
endif()
if(is_top_level AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/Install.cmake)
if(is_top_level)
  include(cmake/DebianPackage.cmake)
endif()
