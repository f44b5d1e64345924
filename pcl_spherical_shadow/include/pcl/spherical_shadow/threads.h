#pragma once

#include <pcl/spherical_shadow/export.h>

#include <cstddef>
#include <functional>

namespace pcl::spherical_shadow {

/** \brief Calls work(begin, end) for parts of `size` points, on the core's own threads, so that the
 * templates need no OpenMP in the user's build. `work` must not throw. 0 threads means all cores.
 */
PCL_SPHERICAL_SHADOW_EXPORT void
shareOutPoints(std::size_t size, unsigned int threads,
               const std::function<void(std::size_t, std::size_t)>& work);

} // namespace pcl::spherical_shadow
