// PCL's own matchers, behind an interface that spares their users PCL's headers.
#pragma once

#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/point_view.h>

#include <chrono>

namespace pcl::spherical_shadow::tools {

struct PeerResult {
  PlainMatrix4 transform = PlainMatrix4::Identity();
  bool converged = false;
  double milliseconds = 0.0; // of setInputTarget, setInputSource and align
};

/// Epsilon is always 1e-4: with the customary 0.01, NDT stops almost at once.
struct NdtSettings {
  double resolution = 1.0;
  double source_leaf = 0.25; // 0 leaves the source as it is
  int max_iterations = 35;
};

PeerResult alignWithNdt(const PointView& target, const PointView& source, const PlainMatrix4& guess,
                        const NdtSettings& settings);

class Stopwatch {
public:
  double milliseconds() const
  {
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start_)
        .count();
  }

private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace pcl::spherical_shadow::tools
