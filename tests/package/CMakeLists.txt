# A user's project. With GIT_URL it fetches the library, and without it finds an installed one.
cmake_minimum_required(VERSION 3.16)
project(user_project CXX)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pcl_spherical_shadow GIT_REPOSITORY "${GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(pcl_spherical_shadow)
else()
  find_package(pcl_spherical_shadow REQUIRED)
endif()

add_executable(user_program user_program.cpp)
# The plain signature, which catkin's and ament's macros use, does not mix with PRIVATE.
target_link_libraries(user_program m)
target_link_libraries(user_program pcl_spherical_shadow::pcl_spherical_shadow
                                   pcl_spherical_shadow::simulation)

add_library(old_standard OBJECT EXCLUDE_FROM_ALL user_program.cpp)
target_link_libraries(old_standard pcl_spherical_shadow::pcl_spherical_shadow)
set_source_files_properties(user_program.cpp PROPERTIES COMPILE_OPTIONS
                            $<$<STREQUAL:$<TARGET_PROPERTY:NAME>,old_standard>:-std=c++14>)
