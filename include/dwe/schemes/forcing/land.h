#pragma once

#include <dwe/base/indices.h>
#include <dwe/physics/infiltration.h>
#include <dwe/physics/rained_ground.h>

namespace dwe
{
/// The ground that each unknown stands for, with its rain and its soil. A finite volume on the edge
/// of a zone has a patch of ground on either side.
class Land
{
public:
  struct Site
  {
    Point point;
    double area = 0;                ///< The area is zero for another rank's unknown.
    unsigned int region = no_index; ///< A vertex has no region, since it lies in several cells.
  };

  using Sites = std::function<Site(unsigned int unknown)>;

  /// The land is empty without rain and infiltration.
  Land(const Settings &settings, const Mesh &mesh, std::size_t n_unknowns, const Sites &sites);

  bool empty() const { return areas.empty(); }
  bool has_uneven_rain() const { return !points.empty(); }
  bool soaks() const { return !soils.empty(); }

  /// Returns the rain in m³/s. @p even has the intensity of each rain that is the same everywhere.
  double rain_on(unsigned int unknown, const std::vector<double> &even, double time) const;

  /// Returns the mean over an unknown's ground of a function of the Soil.
  template <typename Function>
  double mean_of_soils(unsigned int unknown, const Function &function) const
  {
    double mean = 0;
    for (unsigned int p = first_patch[unknown]; p < first_patch[unknown + 1]; ++p)
      mean += patches[p].share * function(soils[p]);
    return mean;
  }

  std::vector<double> areas; ///< Each unknown stands for this much ground.
  const Rains rains;

private:
  struct Patch
  {
    unsigned int region;
    double share;
  };

  void find_patches(const Mesh &mesh);

  std::vector<unsigned int> first_patch; ///< Each unknown's patches start here.
  std::vector<Patch> patches;
  std::vector<Soil> soils;   ///< Each patch has a soil.
  std::vector<Point> points; ///< Uneven rain is read at these places of the unknowns.
};
} // namespace dwe
