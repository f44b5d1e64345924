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
target_link_libraries(user_program PRIVATE pcl_spherical_shadow::pcl_spherical_shadow
                                           pcl_spherical_shadow::simulation)
