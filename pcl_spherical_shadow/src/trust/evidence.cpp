#include "trust/evidence.h"

#include "cloud/statistics.h"
#include "solver/decompositions.h"

namespace pcl::spherical_shadow {
namespace {

/// A thick surface fits anything, so it counts less.
Rows::Column sharpnessOf(const Contacts& contacts, float tolerance)
{
  return tolerance / (tolerance + contacts.variance);
}

} // namespace

Evidence weigh(const Encounters& met, const Body& body, double scale)
{
  const Contacts& contacts = met.contacts;
  const auto tolerance = static_cast<float>(square(tuning::kOnSurface * scale));
  const auto surface_of = [&](const Contacts& rows) -> Matrix6 {
    return rows.information(rows.credit * sharpnessOf(rows, tolerance));
  };
  const Rows::Column leeway =
      tolerance + contacts.variance +
      static_cast<float>(square(tuning::kBend)) * contacts.levers.rowwise().squaredNorm().array();
  const Rows::Column closeness =
      (contacts.terms.col(6).array().square() / (-4 * leeway)).max(-30.0F).exp();
  const Rows::Column sharpness = sharpnessOf(contacts, tolerance);
  const Rows::Column touching = (contacts.credit > 0.0F).cast<float>();

  Evidence evidence;
  evidence.overlap = touching.mean();
  evidence.sharpness = (touching * sharpness).mean() / (evidence.overlap + 1e-9);
  evidence.likelihood = (touching * closeness * sharpness.sqrt()).mean();
  evidence.agreeing = contacts.information(contacts.credit * sharpness * closeness);
  evidence.motion = contacts.motion(met.source_surfaces.credit, body);
  const Matrix6 overlaid = surface_of(contacts);
  const Matrix6 in_source = surface_of(met.source_surfaces);
  const Matrix6 in_target = overlaid + surface_of(met.other_surfaces);
  // A motion that only a few stray probes resist gets the average share.
  const Matrix6 strays = tuning::kStrayProbes * evidence.motion;
  const auto total = [](const Matrix6& surface) {
    return surface.topLeftCorner<3, 3>().trace() + 1e-9;
  };
  const double average = total(evidence.agreeing) / std::min(total(in_source), total(in_target));
  const Matrix6 agreeing = evidence.agreeing + average * strays;
  const Matrix6 in_both = inverseOf(inverseOf(in_source + strays) + inverseOf(in_target + strays));
  const Eigenpairs shares = eigenpairsOf(agreeing, in_both);
  evidence.agreement = 1.0;
  for (Eigen::Index column = 0; column < 6; ++column) {
    const Vector6 twist = shares.vectors.col(column);
    const auto along = [&](const Matrix6& surface) { return twist.dot(surface * twist); };
    evidence.agreement =
        std::min(evidence.agreement,
                 along(agreeing) / (std::min(along(in_source), along(in_target)) + along(strays)));
  }
  const double overall = total(evidence.agreeing) / total(overlaid);
  evidence.parallel =
      eigenpairsOf(evidence.agreeing + overall * strays, overlaid + strays).values[0];
  return evidence;
}

} // namespace pcl::spherical_shadow
