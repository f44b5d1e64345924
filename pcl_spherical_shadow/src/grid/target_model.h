#pragma once

#include "cloud/noise_model.h"
#include "cloud/sampling.h"
#include "grid/map_pieces.h"
#include "grid/range_image.h"
#include "grid/spherical_grid.h"

#include <pcl/spherical_shadow/matcher.h>

namespace pcl::spherical_shadow {

/// Scratch memory of both kinds of grid.
struct GridBuffers {
  WedgeBuffers wedges;
  BlockSort sort;
  std::array<CubeSums, 2> cubes;
};

/// A target's voxels: nested cubes for the search, and those or wedges for the final solve.
class TargetModel {
public:
  /// `sample` is a sample of the target. The options must be valid.
  void build(const TargetInput& target, const Sample& sample, int threads, GridBuffers& buffers);

  /// Starts an empty map that is given in pieces, on cubes that suit this first piece.
  void startPieces(const TargetInput& piece, const Sample& sample, int threads, BlockSort& sort);
  /// No points remove the piece.
  void setPiece(const std::string& id, const PointView& points, int threads, BlockSort& sort);
  const MapPieces& pieces() const { return pieces_; }

  const GridChoice& choice() const { return choice_; }
  Method method() const { return method_; }
  const NoiseModel& noise() const { return noise_; }
  /// Its cubes of level 1 are one scale wide.
  const CubeGrid& searchGrid() const { return search_cubes_; }

  /// Empty for a map.
  const RangeImage& beams() const { return beams_; }

  /// The source's moments in the voxels of the final grid.
  void match(const PointView& source, const Eigen::Isometry3d& pose, bool timed, int threads,
             GridBuffers& buffers, std::vector<VoxelMatch>& matches) const;

  /// In how many of those voxels each point counts.
  double coverings() const;

  /// Whether the point is in this voxel of the final grid. For the paper's method only.
  bool contains(const Patch& voxel, const Eigen::Vector3d& point) const;

private:
  void buildGrids(const TargetInput& target, const Sample& sample, int threads,
                  GridBuffers& buffers);
  void buildSearchCubes(const PointView& points, const Sample& sample, const GridOptions& options,
                        const Eigen::Vector3d& scan_normal, int threads, BlockSort& sort);
  void buildWedges(const TargetInput& target, const Sample& sample, int threads,
                   WedgeBuffers& buffers);
  void buildCubes(const TargetInput& target, const Sample& sample, int threads, BlockSort& sort);
  void fitNoiseOfCubes(const std::optional<Eigen::Vector3d>& viewpoint);
  /// A deviation, known before the final grid is.
  double roughNoise() const;

  GridChoice choice_;
  Method method_ = Method::Robust;
  NoiseModel noise_;
  CubeGrid search_cubes_;
  bool search_cubes_are_final_ = false;
  std::vector<CubeGrid> final_cubes_; // any others
  SphericalGrid wedges_;
  MapPieces pieces_;
  RangeImage beams_;
};

} // namespace pcl::spherical_shadow
