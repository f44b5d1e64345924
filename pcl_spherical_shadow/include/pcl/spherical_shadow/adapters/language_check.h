// The headers of the classes include this ahead of any that needs C++17.
#pragma once

// An #error would be followed by dozens of others. A missing header ends the compilation.
#if __cplusplus < 201703L
#include <pcl_spherical_shadow needs C++17: change -std=c++11 or -std=c++14 to -std=c++17>
#endif
