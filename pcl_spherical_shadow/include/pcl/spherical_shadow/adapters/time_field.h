// Finds a point type's time, under the names that drivers give it.
#pragma once

#include <pcl/spherical_shadow/sweep.h>

#include <pcl/for_each_type.h>
#include <pcl/point_cloud.h>
#include <pcl/point_types.h>

#include <cstring>
#include <type_traits>

namespace pcl::spherical_shadow {

/** \brief Each point's time, in the field's own unit. Empty if the type has no such field. */
template <typename PointT>
class TimeFieldReader {
public:
  static void read(const PointCloud<PointT>& cloud, std::vector<double>& times)
  {
    times.clear();
    for_each_type<typename traits::fieldList<PointT>::type>(TimeFieldReader(cloud, times));
  }

  template <typename Key>
  void operator()() const
  {
    using Value = typename traits::datatype<PointT, Key>::type;
    if constexpr (std::is_arithmetic_v<Value>) {
      if (times_.empty() && isTimeField(traits::name<PointT, Key>::value)) {
        times_.resize(cloud_.size());
        for (std::size_t index = 0; index < times_.size(); ++index) {
          Value time{};
          std::memcpy(&time,
                      reinterpret_cast<const char*>(&cloud_[index]) +
                          traits::offset<PointT, Key>::value,
                      sizeof(time));
          times_[index] = static_cast<double>(time);
        }
      }
    }
  }

private:
  TimeFieldReader(const PointCloud<PointT>& cloud, std::vector<double>& times)
      : cloud_(cloud), times_(times)
  {
  }

  const PointCloud<PointT>& cloud_;
  std::vector<double>& times_;
};

} // namespace pcl::spherical_shadow
