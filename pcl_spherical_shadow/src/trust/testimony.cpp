#include "trust/testimony.h"

#include "cloud/statistics.h"
#include "solver/decompositions.h"

namespace pcl::spherical_shadow {
namespace {

using Weighted = std::vector<std::pair<float, float>>; // values and their weights

float weightedMedian(Weighted& values, double total)
{
  std::sort(values.begin(), values.end());
  auto value = values.begin();
  for (double passed = value->second; passed < total / 2 && value + 1 != values.end();) {
    passed += (++value)->second;
  }
  return value->first;
}

} // namespace

Testimony::Testimony(const VoxelRows& rows, const Rows::Column& errors,
                     const Rows::Column& variances, const Vector6& twist, double scale)
    : rows_(rows.size()), scale_(scale), area_(rows.area.sum() / square(scale))
{
  const auto [response, false_squared] = rows.respondTo(twist);
  const Rows::Column credit = rows.witnessCredit();
  const Rows::Column information = response.square() / variances;
  const Rows::Column least = false_squared.max(0.01F) * 9.0F;
  const auto reach = static_cast<float>(square(tuning::kPlaceRadius * scale));
  for (Eigen::Index row = 0; row < rows_; ++row) {
    if (square(response[row]) <= least[row]) {
      continue;
    }
    const Eigen::Vector3f lever = rows.levers.row(row);
    const auto near = std::find_if(places_.rbegin(), places_.rend(), [&](const Place& place) {
      return (place.centre - lever).squaredNorm() < reach;
    });
    Place& place = near != places_.rend() ? *near : places_.emplace_back(Place{lever});
    place.rows.push_back(row);
    const double area =
        rows.area[row] * credit[row] * std::min(1.0, square(response[row])) / square(scale);
    place.area += area;
    place.area_ahead += lever.cast<double>().dot(twist.head<3>()) > 0.0 ? area : 0.0;
    place.information += information[row];
  }
  Weighted offsets;
  for (Place& place : places_) {
    offsets.clear();
    for (const Eigen::Index row : place.rows) {
      offsets.emplace_back(errors[row] / response[row], information[row]);
    }
    place.offset = weightedMedian(offsets, place.information);
    place.tolerance =
        4 / place.information + square(tuning::kStill * scale) + square(0.15 * place.offset);
    // A place that is too vague to tell a vehicle's step from none says little.
    place.votes = (std::min(1.0, place.area / tuning::kAreaOfAVote) + place.area / 20) /
                  (1.0 + 4 / (place.information * square(tuning::kSamePose * scale)));
  }
}

double Testimony::Place::acceptanceOf(double other) const
{
  return 1.0 / square(1.0 + square(offset - other) / (4 * tolerance));
}

double Testimony::supportFor(double offset) const
{
  double votes = 0.0;
  for (const Place& place : places_) {
    votes += place.votes * place.acceptanceOf(offset);
  }
  return votes;
}

double Testimony::strongestDissent() const
{
  double offset = 0.0;
  double most = 0.0;
  for (const Place& place : places_) {
    const double votes = place.acceptanceOf(0.0) < 0.3 ? supportFor(place.offset) : 0.0;
    offset = votes > most ? place.offset : offset;
    most = std::max(most, votes);
  }
  return offset;
}

double Testimony::votes() const
{
  double votes = 0.0;
  for (const Place& place : places_) {
    votes += place.votes;
  }
  return votes;
}

Rows::Column Testimony::without(double offset) const
{
  Rows::Column kept = Rows::Column::Ones(rows_);
  for (const Place& place : places_) {
    for (const Eigen::Index row : place.rows) {
      kept[row] = place.acceptanceOf(offset) < 0.5 ? 0.0F : 1.0F;
    }
  }
  return kept;
}

bool Testimony::showsTraffic() const
{
  double votes = 0.0;
  for (const Place& place : places_) {
    votes += std::abs(place.offset) > tuning::kSamePose * scale_
                 ? place.votes * (1.0 - place.acceptanceOf(0.0))
                 : 0.0;
  }
  return votes > std::max(0.5, 0.25 * supportFor(0.0));
}

bool Testimony::mayBeOfVehicles() const
{
  double area = 0.0;
  double ahead = 0.0;
  Eigen::AlignedBox3f extent;
  for (const Place& place : places_) {
    if (place.acceptanceOf(0.0) > 0.3) {
      area += place.area;
      ahead += place.area_ahead;
      extent.extend(place.votes > 0.3 ? Eigen::AlignedBox3f(place.centre) : Eigen::AlignedBox3f());
    }
  }
  const double dissent = strongestDissent();
  const double support = supportFor(0.0);
  const double against = dissent != 0.0 ? supportFor(dissent) : 0.0;
  const bool surrounds_sensor = std::min(ahead, area - ahead) > area / 4; // as a small room does
  const bool one_object =
      !surrounds_sensor &&
      (extent.isEmpty() || extent.diagonal().norm() < 2 * tuning::kPlaceRadius * scale_) &&
      area < std::min(tuning::kAreaOfAVehicle, area_ * 0.6);
  const bool contested = against > tuning::kContested * support ||
                         (support < 3 && votes() - support > 0.8) || support < 0.45 * votes();
  return one_object || (contested && area < 3 * tuning::kAreaOfAVehicle);
}

std::vector<Vector6> weakSlides(const VoxelRows& rows, const Matrix6& observable, double scale)
{
  const Eigen::Matrix3d facing =
      rows.information(rows.area * rows.credit).topLeftCorner<3, 3>() / square(scale);
  const Eigen::Matrix3d blind = Eigen::Matrix3d::Identity() - observable.topLeftCorner<3, 3>();
  const Eigen::Matrix3d directions =
      directionsOf(facing + facing.trace() * blind.transpose() * blind);
  std::vector<Vector6> slides;
  for (Eigen::Index column = 0; column < 3; ++column) {
    const Eigen::Vector3d direction = directions.col(column);
    if (direction.dot(facing * direction) < 10 * tuning::kAreaOfAVehicle &&
        (blind * direction).norm() < 0.5) {
      slides.emplace_back(Vector6::Zero()).head<3>() = direction;
    }
  }
  return slides;
}

} // namespace pcl::spherical_shadow
