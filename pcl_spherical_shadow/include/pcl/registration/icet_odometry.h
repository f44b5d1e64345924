#pragma once

#include <pcl/spherical_shadow/adapters/cloud_view.h>
#include <pcl/spherical_shadow/adapters/sensor_setting.h>
#include <pcl/spherical_shadow/adapters/time_field.h>
#include <pcl/spherical_shadow/odometry.h>

namespace pcl {

/** \brief Follows a lidar from scan to scan, and predicts the error of each step and of the pose.
 *
 * It stands in for pcl::registration::IncrementalRegistration, and adds motion prediction,
 * deskewing, a local map and the bridging of failed scans. Covariances are in the convention of
 * ICETRegistration::getCovariance(). Bad input never throws: it ends in false and a status.
 */
template <typename PointT, typename Scalar = float>
class ICETOdometry {
public:
  using Ptr = shared_ptr<ICETOdometry>;
  using ConstPtr = shared_ptr<const ICETOdometry>;
  using PointCloudPtr = typename PointCloud<PointT>::Ptr;
  using PointCloudConstPtr = typename PointCloud<PointT>::ConstPtr;
  using Matrix4 = Eigen::Matrix<Scalar, 4, 4>;
  using Matrix6d = Eigen::Matrix<double, 6, 6>;
  using Status = spherical_shadow::Status;

  /** \brief Adds the next scan, whose motion is predicted from the ones before.
   *
   * If it returns false, the pose is that prediction with a huge covariance. The next scan is then
   * matched to the last good one.
   */
  bool registerCloud(const PointCloudConstPtr& cloud) { return add(cloud, std::nullopt); }
  /** \brief The same, with your own estimate of the motion since the scan before. */
  bool registerCloud(const PointCloudConstPtr& cloud, const Matrix4& delta_estimate)
  {
    return add(cloud, delta_estimate.template cast<double>());
  }

  /** \brief Forgets all scans, and keeps the settings. */
  void reset()
  {
    odometry_ = spherical_shadow::Odometry();
    step_ = {};
  }

  /** \name Results for the last scan */
  ///@{
  /** \brief In the frame of the first scan. */
  Matrix4 getAbsoluteTransform() const { return step_.pose.transform.template cast<Scalar>(); }
  /** \brief With the errors that steps share, as far as the sequence has shown them. */
  Matrix6d getAbsoluteCovariance() const { return step_.pose.covariance; }
  /** \brief In the frame of the scan that it was matched to: as a rule the one before. */
  Matrix4 getDeltaTransform() const { return step_.match.transform.template cast<Scalar>(); }
  Matrix6d getDeltaCovariance() const { return step_.match.covariance; }
  Status getStatus() const { return step_.match.status; }
  const std::string& getStatusMessage() const { return step_.match.message; }
  /** \brief Zero unless deskewing. */
  const spherical_shadow::SweepMotion& getSweepMotion() const { return step_.match.sweep; }
  /** \brief All of that and more, such as the blind directions and the previous sweep's refined
   * motion. */
  const spherical_shadow::OdometryStep& getStep() const { return step_; }
  /** \brief The local map's positions, in the frame of the first scan. Empty without one. */
  PointCloudPtr getMap() const;
  ///@}

  /** \name Settings */
  ///@{
  /** \brief Solves for the motion during each sweep; the pose is that of its middle instant. The
   * times come from the points' own field. Off by default. */
  void setDeskew(bool deskew) { options_.deskew = deskew; }
  bool getDeskew() const { return options_.deskew; }
  /** \brief For points without times, from a lidar that spins about z. */
  void setTimesFromAzimuth(bool from_azimuth) { input_.times.from_azimuth = from_azimuth; }
  bool getTimesFromAzimuth() const { return input_.times.from_azimuth; }

  /** \brief Matches each scan to the last key frames, which lessens drift. Off by default. */
  void setUseLocalMap(bool use) { options_.local_map = use; }
  bool getUseLocalMap() const { return options_.local_map; }

  /** \brief This and the next two are as in ICETRegistration. */
  void setResolution(float resolution) { options_.grid.resolution = resolution; }
  float getResolution() const { return static_cast<float>(options_.grid.resolution); }
  void setMaximumIterations(int iterations) { options_.solver.max_iterations = iterations; }
  int getMaximumIterations() const { return options_.solver.max_iterations; }
  void setNumberOfThreads(unsigned int threads = 0) { options_.solver.threads = threads; }
  unsigned int getNumberOfThreads() const { return options_.solver.threads; }
  ///@}

private:
  bool add(const PointCloudConstPtr& cloud,
           const std::optional<spherical_shadow::PlainMatrix4>& guess);

  spherical_shadow::OdometryOptions options_;
  spherical_shadow::SensorSetting sensor_;
  spherical_shadow::OdometryInput input_;
  spherical_shadow::Odometry odometry_;
  spherical_shadow::OdometryStep step_;
};

} // namespace pcl

#include <pcl/registration/impl/icet_odometry.hpp>
