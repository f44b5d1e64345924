#include "grid/cartesian_grid.h"

#include "grid/cell_keys.h"
#include "grid/statistics.h"
#include "kernels/parallel.h"

#include <limits>

namespace pcl::spherical_shadow {
namespace {

using Cell = CellBuffers::Cell;

/// A single scan line makes a narrow patch, or with noise across the beam a round rod.
bool isWide(const Patch& patch, double cell_size)
{
  constexpr double kNarrowest = 0.07; // as a deviation, in cell sizes
  const bool is_rod = patch.variances[0] > 0.08F * patch.variances[1] &&
                      patch.variances[2] > 7.0F * patch.variances[1];
  return patch.variances[1] > square(kNarrowest * cell_size) && !is_rod;
}

/// Replaces the cells by those of twice the size, in place.
void mergeIntoParents(CellBuffers& buffers)
{
  std::vector<Cell>& cells = buffers.cells;
  buffers.table.reset(cells.size() / 2);
  std::size_t parents = 0;
  for (std::size_t child = 0; child < cells.size(); ++child) {
    const CellKey key = parentOf(cells[child].key);
    const auto parent =
        static_cast<std::size_t>(buffers.table.insert(key, static_cast<std::int32_t>(parents)));
    if (parent == parents) {
      cells[parents++] = {key, cells[child].sums};
    } else {
      cells[parent].sums.add(cells[child].sums);
    }
  }
  cells.resize(parents);
}

double typicalCount(const std::vector<Cell>& cells)
{
  constexpr std::size_t kLargest = 255;
  std::array<double, kLargest + 1> points_by_count{};
  double points = 0.0;
  for (const Cell& cell : cells) {
    points_by_count[std::min(kLargest, static_cast<std::size_t>(cell.sums.count()))] +=
        cell.sums.count();
    points += cell.sums.count();
  }
  std::size_t count = 0;
  for (double passed = 0.0; passed < points / 2;) {
    passed += points_by_count[++count];
  }
  return static_cast<double>(count);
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
  std::vector<Cell>& cells = buffers.cells;
  cells.clear();
  buffers.table.reset(std::min<std::size_t>(points.size / 4, 1U << 16U));
  forEachCell(points, frameFor(Eigen::Isometry3d::Identity()),
              [&](const float* point, CellKey key) {
                const auto cell = static_cast<std::size_t>(
                    buffers.table.insert(key, static_cast<std::int32_t>(cells.size())));
                if (cell == cells.size()) {
                  cells.push_back({key, {}});
                }
                cells[cell].sums.add(toVector(point) - layout_.origin);
              });

  constexpr std::size_t kSpareCells = 4096; // most look-ups miss, and miss faster in a roomy table
  levels_.resize(layout.levels);
  double cell_size = layout.cell_size;
  for (Level& level : levels_) {
    if (&level != &levels_.front()) {
      mergeIntoParents(buffers);
      cell_size *= 2;
    }
    std::vector<std::uint32_t>& filled = buffers.filled;
    filled.clear();
    for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
      if (cells[cell].sums.count() >= min_count) {
        filled.push_back(cell);
      }
    }
    level.cell_size = cell_size;
    level.typical_count = typicalCount(cells);
    level.table.reset(filled.size() + std::min(3 * filled.size(), kSpareCells));
    for (std::size_t index = 0; index < filled.size(); ++index) {
      level.table.insert(cells[filled[index]].key, static_cast<std::int32_t>(index));
    }
    level.patches.resize(filled.size());
    parallelFor(filled.size(), threads, [&](std::size_t index) {
      Patch& patch = level.patches[index];
      patch = makePatch(cells[filled[index]].sums.moments(layout_.origin), min_count);
      patch.flat = patch.flat && isWide(patch, cell_size);
    });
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
  buffers.match_of_patch.reset(std::min<std::size_t>(source.size, 4096));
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
          buffers.match_of_patch.insert(level << 32U | static_cast<CellKey>(index), next);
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
  forEachCell(source, frameFor(pose), [&](const float* point, CellKey cell) {
    if (cell != previous_cell) {
      previous_cell = cell;
      match = match_for(cell);
    }
    if (match != CellTable::kAbsent) {
      const auto index = static_cast<std::size_t>(match);
      buffers.sums[index].add(toVector(point) - matches[first + index].source.mean);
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
