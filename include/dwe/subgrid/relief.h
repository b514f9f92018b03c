#pragma once

#include <dwe/cut_cell/cell_storage.h>
#include <dwe/physics/friction.h>
#include <dwe/subgrid/sample.h>

namespace dwe
{
/// The ground of one pool, and the water that a plane surface bed + v holds over it. Each integral
/// over the pool is a sum over its samples.
class Relief final : public CellStorage
{
public:
  Relief() = default;
  /// The @p tips are up to four points of the ground that lie farthest out, toward the cell's
  /// corners. They hold no water, but count for the highest level: a steep surface can stand on a
  /// cliff's edge, where no sample has its centre.
  explicit Relief(const std::vector<Sample> &samples, const std::vector<Sample> &tips = {});

  Corners moments(const Corners &v, double g, Block<3> &derivative) const override;
  Corners inverse(const Corners &moments, double g, const Corners &guess) const override;
  double mean_depth(const Corners &v) const override { return water(v).value; }
  Corners with_mean_depth(const Corners &v, double depth) const override;
  DepthRange depth_range(const Corners &v) const override;
  double highest_level(const Corners &v, const Corners &bed, double least_depth) const override;
  double roughness() const override { return range_of_heights; }

  /// moments(), depth_range() and highest_level() of all water, from one pass over the samples.
  struct Survey
  {
    Corners moments;
    DepthRange depth_range;
    double highest_level;
  };
  Survey survey(const Corners &v, const Corners &bed, double g, Block<3> &derivative) const;

  /// The mean depth, and the wet share of the area.
  ValueAndSlope water(const Corners &v) const;

  /// The means of the shape functions, counting only the wet ground.
  Corners wet_moments(const Corners &v) const;

  /// The sample that this surface covers deepest, or would cover first.
  Sample deepest_sample(const Corners &v) const;

  /// The mean of K c(nu(H)), with its derivatives.
  Dual<1> conveyance(const Corners &v, const Friction &friction) const;

  std::vector<Sample> samples() const;
  /// Returns the tips, without the lift.
  std::vector<Sample> tips() const;

  /// All the ground lies so much higher than its samples say, in m. An adapted mesh needs that to
  /// hold still water at its level with its volume.
  double lift = 0;

  /// Four samples, member by member, for the processor's vector unit. The last pack is filled up
  /// with copies that have no weight.
  struct Pack
  {
    lanes::Floats second, third, weight, foot, rise, conductivity;
  };

private:
  Sample sample(std::size_t k) const;
  /// Returns the surface as it stands over the samples.
  Corners lowered(const Corners &v) const { return shifted(v, -lift); }

  std::vector<Pack> packs;
  Pack outermost{}; ///< The tips.
  double range_of_heights = 0;
};
} // namespace dwe
