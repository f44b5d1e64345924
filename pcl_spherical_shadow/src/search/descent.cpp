#include "search/descent.h"

#include "cloud/deskew.h"
#include "cloud/statistics.h"
#include "kernels/parallel.h"
#include "solver/decompositions.h"

#include <numeric>

namespace pcl::spherical_shadow {
namespace {

/// `normal` is zero for a point that shows no surface of its own.
const Patch* surfaceFor(const Eigen::Vector3d& point, const Eigen::Vector3f& normal,
                        const CubeGrid& target, std::size_t level)
{
  constexpr float kNever = 1e6F;
  const auto blur = static_cast<float>(square(tuning::kSearchBlur * target.layout().sizeAt(level)));
  const auto faces = [&](const Patch& patch) {
    return std::abs(normal.dot(patch.axes.col(0))) >= tuning::kSameFacing * normal.squaredNorm();
  };
  const Patch* own = target.surfaceAround(point);
  if (own != nullptr && faces(*own) && own->squaredDeviationsTo(point, blur) <= 6.0F) {
    return own;
  }
  CubeGrid::Neighbours near;
  return leastOf(near, target.surfacesNear(point, level, near), kNever, [&](const Patch& patch) {
    return patch.squaredDeviationsTo(point, 4 * blur) + kNever * static_cast<float>(!faces(patch));
  });
}

} // namespace

std::vector<std::size_t> Descent::probesInOverlap(const Pose& pose, std::size_t most) const
{
  const PointView probes = source_.probes();
  std::vector<std::size_t> chosen;
  forEachCell(probes, target_.frameFor(pose), [&](std::size_t index, CellKey leaf) {
    if (probes.size <= tuning::kProbes || target_.hasBlockAround(leaf)) {
      chosen.push_back(index);
    }
  });
  thinEvenly(chosen, most);
  return chosen;
}

Descent::Contacts Descent::contactsAt(const Estimate& estimate,
                                      const std::vector<std::size_t>& chosen,
                                      std::size_t level) const
{
  const std::size_t step = level > 1 && chosen.size() > tuning::kProbes / 2 ? 2 : 1;
  Contacts contacts;
  contacts.resize(chosen.size() / step, estimate, body_);
  contacts.weight.resize(contacts.size());
  PackedPoints deskewed;
  const PointView probes =
      estimate.sweep ? deskew(source_.probes(), *estimate.sweep, deskewed) : source_.probes();
  const Eigen::Vector3d pivot = estimate.pose * body_.pivot;
  const Eigen::Matrix3f turn = estimate.pose.linear().cast<float>();
  const auto touch = [&](Eigen::Index row, std::size_t probe) {
    const Eigen::Vector3d point = estimate.pose * toVector(probes[probe]);
    const Eigen::Vector3f lever = (point - pivot).cwiseMin(1e9).cwiseMax(-1e9).cast<float>();
    const Eigen::Vector3f& normal = source_.normalOfProbe(probe);
    if (const Patch* patch = surfaceFor(point, turn * normal, target_, level)) {
      contacts.set(row, patch->axes.col(0), lever,
                   patch->axes.col(0).dot((patch->mean - point).cast<float>()));
      contacts.variance[row] = patch->variances[0];
      contacts.weight[row] = (patch->proven ? 1.0F : tuning::kUnprovenWeight) *
                             (normal.isZero() ? source_.weightWithoutNormal() : 1.0F);
    } else {
      contacts.set(row, Eigen::Vector3f::Zero(), lever, 0.0F);
      contacts.variance[row] = contacts.weight[row] = 0.0F;
    }
    if (estimate.sweep) {
      contacts.phases.row(row) << probes[probe][3], probes[probe][3] * probes[probe][3];
    }
  };
  parallelFor(Chunks(chosen.size() / step, 250), threads_, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) {
      touch(static_cast<Eigen::Index>(row), chosen[row * step]);
    }
  });
  return contacts;
}

Update Descent::fit(const Contacts& contacts, Update update, double blur, const Estimate& estimate,
                    const Pose& home) const
{
  constexpr int kReweightings = 3;
  constexpr double kKernelWidth = 3.0;
  constexpr double kDamping = 3e-4; // keeps steps short where the probes feel nothing
  const Matrix6 free = (1.0 - start_.fixed.array()).matrix().asDiagonal();
  const Rows::Column precision = (contacts.variance + static_cast<float>(square(blur))).inverse();
  for (int reweighting = 0; reweighting < kReweightings; ++reweighting) {
    const Rows::Column weights =
        contacts.weight * precision *
        robustWeights(contacts.errorsAfter(update).square() * precision, kKernelWidth);
    const NormalEquations equations(contacts, weights, estimate, start_.sweep);
    const Matrix6 damping = kDamping * weights.sum() * body_.metric();
    const Vector6 homeward = damping * difference(home, estimate.pose, body_) / 2;
    update = equations.updateFor(inverseOf(free * equations.information * free + damping) * free *
                                 (equations.gradient + homeward));
  }
  return update;
}

Estimate Descent::from(Estimate estimate, std::size_t top_level) const
{
  // Levels 0 and 2 are for the searches' many starts, of which a right one is close already.
  const int most_iterations = std::min(start_.max_iterations, top_level == 2 ? 5 : 10);
  const Pose home = estimate.pose = start_.held(estimate.pose, body_);
  const std::vector<std::size_t> chosen =
      probesInOverlap(home, top_level % 2 == 0 ? tuning::kProbes / 2 : tuning::kProbes);
  for (std::size_t level = std::max<std::size_t>(top_level, 1); level >= 1 && chosen.size() > 1;
       --level) {
    const double size = target_.layout().sizeAt(level);
    const double tight = tuning::kTightBlur * size;
    bool settled = false;
    for (int iteration = 1; !settled; ++iteration) {
      const Contacts contacts = contactsAt(estimate, chosen, level);
      Update update =
          fit(contacts, {}, top_level > 0 ? tuning::kSearchBlur * size : tight, estimate, home);
      const double length =
          body_.lengthOf(update.twist) + body_.lengthOf(update.sweep.head<6>()) / 4;
      settled = length < tuning::kSearchBlur / 2 * size || iteration >= most_iterations;
      if (settled && level == 1) {
        update = fit(contacts, update, tight, estimate, home);
      }
      estimate = update.appliedTo(estimate, body_, size / std::max(size, length));
    }
  }
  estimate.pose = start_.held(estimate.pose, body_);
  return estimate;
}

double Descent::likelihood(const Estimate& estimate) const
{
  std::vector<std::size_t> chosen(source_.probes().size);
  std::iota(chosen.begin(), chosen.end(), 0);
  thinEvenly(chosen, tuning::kProbes);
  const Contacts contacts = contactsAt(estimate, chosen, 1);
  const auto tolerance = static_cast<float>(square(tuning::kSamePose * target_.scale() / 2));
  const Rows::Column thickness = tolerance + contacts.variance; // a thick surface fits anything
  const Rows::Column spread = thickness + static_cast<float>(square(tuning::kBend)) *
                                              contacts.levers.rowwise().squaredNorm().array();
  const Rows::Column closeness =
      (contacts.terms.col(6).array().square() / (-4 * spread)).max(-30.0F).exp();
  return ((contacts.weight > 0.0F).cast<float>() * closeness * (tolerance / thickness).sqrt())
             .sum() /
         std::max(1.0, static_cast<double>(chosen.size()));
}

} // namespace pcl::spherical_shadow
