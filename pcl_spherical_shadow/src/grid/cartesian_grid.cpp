#include "grid/cartesian_grid.h"

#include "grid/cell_keys.h"
#include "grid/statistics.h"
#include "kernels/parallel.h"

#include <limits>
#include <numeric>

namespace pcl::spherical_shadow {
namespace {

/// A single scan line makes a narrow patch, or with noise across the beam a round rod.
bool isWide(const Patch& patch, double cell_size)
{
  constexpr double kNarrowest = 0.07; // as a deviation, in cell sizes
  const bool is_rod = patch.variances[0] > 0.08F * patch.variances[1] &&
                      patch.variances[2] > 7.0F * patch.variances[1];
  return patch.variances[1] > square(kNarrowest * cell_size) && !is_rod;
}

/// How many points lie in cells that hold 1, 2, 3... points.
class Crowding {
public:
  void add(int count)
  {
    points_by_count_[std::min(kLargest, static_cast<std::size_t>(count))] += count;
  }

  double median() const
  {
    const double points = std::accumulate(points_by_count_.begin(), points_by_count_.end(), 0.0);
    std::size_t count = 0;
    for (double passed = 0.0; passed < points / 2;) {
      passed += points_by_count_[++count];
    }
    return static_cast<double>(count);
  }

private:
  static constexpr std::size_t kLargest = 255;
  std::array<double, kLargest + 1> points_by_count_{};
};

/// Grows by a quarter at a time: doubling would be most of a large map's memory.
template <typename Item>
Item* append(std::vector<Item>& items, std::size_t count)
{
  if (items.size() + count > items.capacity()) {
    items.reserve(items.size() + items.size() / 4 + count);
  }
  items.resize(items.size() + count);
  return items.data() + items.size() - count;
}

} // namespace

Eigen::Matrix3d obliqueRotation()
{
  return Eigen::AngleAxisd(0.6, Eigen::Vector3d(0.48, 0.36, 0.8)).toRotationMatrix();
}

void CartesianGrid::build(const PointView& points, const CartesianLayout& layout, int min_count,
                          int threads, CellBuffers& buffers)
{
  layout_ = layout;
  levels_.resize(layout.levels);
  buffers.keys.resize(std::max(layout.levels, buffers.keys.size()));
  for (std::size_t depth = 0; depth < layout.levels; ++depth) {
    levels_[depth].cell_size = std::ldexp(layout.cell_size, static_cast<int>(depth));
    levels_[depth].patches.clear();
    buffers.keys[depth].clear();
  }
  std::vector<Crowding> crowding(layout.levels);
  const auto add_patches = [&](std::size_t depth, const std::vector<SummedCell>& cells) {
    std::vector<std::uint32_t>& filled = buffers.filled;
    filled.resize(cells.size());
    std::size_t count = 0;
    for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
      crowding[depth].add(cells[cell].sums.count());
      filled[count] = cell;
      count += cells[cell].sums.count() >= min_count ? 1U : 0U;
    }
    std::transform(filled.data(), filled.data() + count, append(buffers.keys[depth], count),
                   [&](std::uint32_t cell) { return cells[cell].key; });
    Level& level = levels_[depth];
    makePatches(
        append(level.patches, count), count, min_count, threads,
        [&](std::size_t index) { return cells[filled[index]].sums.moments(layout.origin); },
        [&](const Patch& patch) { return isWide(patch, level.cell_size); });
  };
  buffers.cells.forEachLevel(points, frameFor(Eigen::Isometry3d::Identity()), layout.origin,
                             layout.levels, add_patches);

  constexpr std::size_t kSpareCells = 4096; // most look-ups miss, and miss faster in a roomy table
  for (std::size_t depth = 0; depth < layout.levels; ++depth) {
    const std::vector<CellKey>& keys = buffers.keys[depth];
    Level& level = levels_[depth];
    level.typical_count = crowding[depth].median();
    level.table.reset(2 * keys.size() / 3 + std::min(3 * keys.size(), kSpareCells));
    for (std::size_t index = 0; index < keys.size(); ++index) {
      level.table.insert(keys[index], static_cast<std::int32_t>(index));
    }
  }
}

void CartesianGrid::distrustEdgeOn(const Eigen::Vector3d& sensor)
{
  for (Level& level : levels_) {
    for (Patch& patch : level.patches) {
      patch.flat = patch.flat && !patch.isEdgeOnFrom(sensor);
    }
  }
}

void CartesianGrid::appendMatches(const PointView& source, const Eigen::Isometry3d& pose,
                                  bool flat_only, CellBuffers& buffers,
                                  std::vector<VoxelMatch>& matches) const
{
  const Eigen::Isometry3d to_source = pose.inverse();
  const std::size_t first = matches.size();
  buffers.sums.clear();
  buffers.table.reset(std::min<std::size_t>(source.size, 4096));
  const auto match_for = [&](CellKey cell) {
    for (std::size_t level = 0; level < levels_.size(); ++level, cell = parentOf(cell)) {
      const std::int32_t index = levels_[level].table.find(cell);
      if (index == CellTable::kAbsent) {
        continue;
      }
      const Patch& patch = levels_[level].patches[static_cast<std::size_t>(index)];
      if (flat_only && !patch.flat) {
        continue;
      }
      const auto next = static_cast<std::int32_t>(buffers.sums.size());
      const std::int32_t match =
          buffers.table.insert(level << 32U | static_cast<CellKey>(index), next);
      if (match == next) {
        // Until the sums are complete, the mean holds their origin.
        matches.push_back({&patch, {0, to_source * patch.mean}});
        buffers.sums.emplace_back();
      }
      return match;
    }
    return CellTable::kAbsent;
  };

  CellKey previous_cell = kNoCell;
  std::int32_t match = CellTable::kAbsent;
  forEachCell(source, frameFor(pose), [&](std::size_t point, CellKey cell) {
    if (cell != previous_cell) {
      previous_cell = cell;
      match = match_for(cell);
    }
    if (match != CellTable::kAbsent) {
      const auto index = static_cast<std::size_t>(match);
      buffers.sums[index].add(toVector(source[point]) - matches[first + index].source.mean);
    }
  });
  for (std::size_t index = 0; index < buffers.sums.size(); ++index) {
    Moments& moments = matches[first + index].source;
    moments = buffers.sums[index].moments(moments.mean);
  }
}

const Patch* CartesianGrid::nearestSurface(const Eigen::Vector3d& point, std::size_t level,
                                           float blur) const
{
  const Level& grid = levels_[level];
  const double centre = kernels::kCellSpan >> (level + 1);
  const Eigen::Array3d corner =
      (layout_.rotation * (point - layout_.origin)).array() * (1.0 / grid.cell_size) +
      (centre - 0.5);
  if (!((corner >= 0.0).all() && (corner < 2 * centre - 1.0).all())) {
    return nullptr;
  }
  const Eigen::Array3i lowest = corner.cast<int>();
  const CellKey base = cellKey(lowest.x(), lowest.y(), lowest.z());
  // No branch below depends on the data; they would be mispredicted half the time.
  std::array<std::int32_t, 8> filled{};
  std::size_t count = 0;
  for (std::int32_t neighbour = 0; neighbour < 8; ++neighbour) {
    filled[count] =
        grid.table.find(base + cellKey(neighbour % 2, neighbour / 2 % 2, neighbour / 4));
    count += filled[count] != CellTable::kAbsent ? 1U : 0U;
  }
  std::int32_t nearest = CellTable::kAbsent;
  float least = std::numeric_limits<float>::infinity();
  for (std::size_t i = 0; i < count; ++i) {
    const Patch& patch = grid.patches[static_cast<std::size_t>(filled[i])];
    const Eigen::Array3f along = patch.axes.transpose() * (point - patch.mean).cast<float>();
    const float distance = (along.square() / (patch.variances.array() + blur)).sum();
    nearest = distance < least ? filled[i] : nearest;
    least = std::min(least, distance);
  }
  return nearest == CellTable::kAbsent ? nullptr : &grid.patches[static_cast<std::size_t>(nearest)];
}

bool CartesianGrid::contains(const Patch& voxel, const Eigen::Vector3d& point) const
{
  const auto cell_of = [&](const Eigen::Vector3d& position) -> Eigen::Array3d {
    return ((layout_.rotation * (position - layout_.origin)).array() / layout_.cell_size).floor();
  };
  return (cell_of(voxel.mean) == cell_of(point)).all();
}

kernels::GridFrame CartesianGrid::frameFor(const Eigen::Isometry3d& pose) const
{
  return toGridFrame(layout_.rotation * pose.linear() / layout_.cell_size,
                     pose.inverse() * layout_.origin);
}

} // namespace pcl::spherical_shadow
