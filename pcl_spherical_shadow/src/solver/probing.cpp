#include "solver/probing.h"

#include "cloud/deskew.h"
#include "cloud/statistics.h"
#include "kernels/parallel.h"

#include <limits>

namespace pcl::spherical_shadow {
namespace {

Contacts contactsFor(std::size_t probes, const Estimate& estimate, const Body& body)
{
  Contacts contacts;
  contacts.resize(probes, estimate, body);
  contacts.credit.resize(contacts.size());
  return contacts;
}

bool isPastTheEnd(const Eigen::Vector3d& point, const Patch& patch, double blur)
{
  const Eigen::Vector3d foot = point - patch.normal().dot(point - patch.mean) * patch.normal();
  return patch.squaredDeviationsTo(foot, static_cast<float>(square(blur))) > tuning::kFootprint;
}

} // namespace

bool Probing::Probe::faces(const Patch& patch) const
{
  return std::abs(normal.dot(patch.axes.col(0))) >= tuning::kSameFacing * normal.squaredNorm();
}

template <typename Visit>
void Probing::forEachProbe(const Estimate& estimate, std::size_t step, const Visit& visit) const
{
  PackedPoints deskewed;
  const PointView probes =
      estimate.sweep ? deskew(source_.probes(), *estimate.sweep, deskewed) : source_.probes();
  const Eigen::Vector3d pivot = estimate.pose * body_.pivot;
  const Eigen::Matrix3f turn = estimate.pose.linear().cast<float>();
  parallelFor(Chunks(probes.size / step, 250), threads_, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) {
      const Eigen::Vector3d point = estimate.pose * toVector(probes[row * step]);
      const Eigen::Vector3d lever = (point - pivot).cwiseMin(1e9).cwiseMax(-1e9);
      const Eigen::Vector3f& normal = source_.normalOfProbe(row * step);
      const float credit = normal.isZero() ? source_.creditOfSilence() : 1.0F;
      visit(static_cast<Eigen::Index>(row),
            Probe{point, turn * normal, lever.cast<float>(), probes[row * step][3], credit});
    }
  });
}

const Patch* Probing::nearestAmong(const CubeGrid::Neighbours& surfaces, std::size_t count,
                                   const Probe& probe, double blur)
{
  const auto variance = static_cast<float>(square(2 * blur));
  constexpr float kNever = 1e6F;
  return leastOf(surfaces, count, kNever, [&](const Patch& patch) {
    return patch.squaredDeviationsTo(probe.point, variance) +
           kNever * static_cast<float>(!probe.faces(patch));
  });
}

void Probing::touch(Contacts& contacts, Eigen::Index row, const Probe& probe, const Patch* patch)
{
  if (patch != nullptr) {
    contacts.set(row, patch->axes.col(0), probe.lever,
                 patch->axes.col(0).dot((patch->mean - probe.point).cast<float>()));
    contacts.variance[row] = patch->variances[0];
    contacts.credit[row] = (patch->proven ? 1.0F : tuning::kUnprovenCredit) * probe.credit;
  } else {
    contacts.set(row, Eigen::Vector3f::Zero(), probe.lever, 0.0F);
    contacts.variance[row] = contacts.credit[row] = 0.0F;
  }
  if (contacts.phases.rows() > 0) {
    contacts.phases.row(row) << probe.phase, probe.phase * probe.phase;
  }
}

Contacts Probing::contactsAt(const Estimate& estimate, std::size_t level) const
{
  const std::size_t step = level > 1 ? 2 : 1; // large cubes need fewer probes
  const double blur = tuning::kSearchBlur * target_.layout().sizeAt(level);
  Contacts contacts = contactsFor(source_.probes().size / step, estimate, body_);
  forEachProbe(estimate, step, [&](Eigen::Index row, const Probe& probe) {
    const Patch* nearest = target_.surfaceAround(probe.point);
    if (nearest == nullptr || !probe.faces(*nearest) ||
        nearest->squaredDeviationsTo(probe.point, static_cast<float>(square(blur))) > 6.0F) {
      CubeGrid::Neighbours surfaces;
      nearest =
          nearestAmong(surfaces, target_.surfacesNear(probe.point, level, surfaces), probe, blur);
    }
    touch(contacts, row, probe, nearest);
  });
  return contacts;
}

Encounters Probing::encountersAt(const Estimate& estimate) const
{
  const auto blank = [&] {
    return contactsFor(source_.probes().size, {estimate.pose, std::nullopt}, body_);
  };
  Encounters met{blank(), blank(), blank()};
  forEachProbe(estimate, 1, [&](Eigen::Index row, const Probe& probe) {
    CubeGrid::Neighbours surfaces;
    const std::size_t count = target_.surfacesNear(probe.point, 1, surfaces);
    const Patch* nearest = nearestAmong(surfaces, count, probe, tuning::kSearchBlur * scale());
    // Past the end of a surface a probe neither agrees with it nor disagrees.
    if (nearest != nullptr && isPastTheEnd(probe.point, *nearest, tuning::kSearchBlur * scale())) {
      nearest = nullptr;
    }
    touch(met.contacts, row, probe, nearest);
    touch(met.source_surfaces, row, probe, nearest);
    if (count > 0 && !probe.normal.isZero() && (nearest == nullptr)) {
      met.source_surfaces.set(row, probe.normal, probe.lever, 0.0F);
      met.source_surfaces.credit[row] = 1.0F;
    }
    const Probe facing{
        probe.point, nearest != nullptr ? nearest->axes.col(0) : probe.normal, {}, 0.0F, 1.0F};
    const Patch* other = nullptr;
    for (std::size_t index = 0; index < count; ++index) {
      other = surfaces[index]->proven && !facing.faces(*surfaces[index]) ? surfaces[index] : other;
    }
    touch(met.other_surfaces, row, probe, other);
  });
  return met;
}

} // namespace pcl::spherical_shadow
