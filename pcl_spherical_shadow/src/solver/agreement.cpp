#include "solver/agreement.h"

#include <Eigen/Eigenvalues>

namespace pcl::spherical_shadow {

double Agreement::weakest(const Body& body, const Observability& observability,
                          double stray_share) const
{
  const double total = near_.topLeftCorner<3, 3>().trace();
  if (total <= 0.0) {
    return 0.0;
  }
  const double average = on_.topLeftCorner<3, 3>().trace() / total;
  const Matrix6 prior = stray_share * total * body.metric();
  const Matrix6 observable = observability.projector();
  const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6> shares(
      observable.transpose() * on_ * observable + average * prior,
      observable.transpose() * near_ * observable + prior, Eigen::EigenvaluesOnly);
  return shares.eigenvalues()[0];
}

} // namespace pcl::spherical_shadow
