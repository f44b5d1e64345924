#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/uniform_real_distribution.hpp>

namespace pcl::spherical_shadow::testing {

/// Random draws that are the same with every standard library.
class Dice {
public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}

  double between(double low, double high)
  {
    return low + (high - low) * boost::random::uniform_real_distribution<double>()(engine_);
  }
  double within(double limit) { return between(-limit, limit); }
  double sign() { return chance(0.5) ? 1.0 : -1.0; }
  bool chance(double probability) { return between(0.0, 1.0) < probability; }
  std::uint32_t seed() { return engine_(); }

  template <typename Items>
  const typename Items::value_type& oneOf(const Items& items)
  {
    return items[engine_() % items.size()];
  }

private:
  boost::random::mt19937 engine_;
};

} // namespace pcl::spherical_shadow::testing
