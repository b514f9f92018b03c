#pragma once

#include <dwe/physics/friction.h>

#include <array>
#include <vector>

namespace dwe
{
/// The cross-section of a `discharge` boundary. A river enters where the section conveys it: a
/// point gets the share K c(z - bed) / (the integral of that along the boundary), under the level
/// z.
class Inlet
{
public:
  struct Face
  {
    double length;
    std::array<double, 2> bed; ///< The bed at the face's ends.
    double conductivity;       ///< The friction law's K.
    double slope;              ///< The slope of the reach, which is positive.
    /// Where its ends lie along the mesh's face, of which it may be one sample.
    std::array<double, 2> places{0, 1};
  };

  /// The @p faces make up the whole boundary.
  Inlet(std::vector<Face> faces, const FrictionLaw &law);

  /// Takes the level at which uniform flow carries the discharge, or @p water_level if that is
  /// higher. The former needs no water, so it serves on dry ground.
  void set_discharge(double discharge, double water_level);

  /// Returns the shares of the discharge for the two ends of a face. All faces' shares sum to one.
  std::array<double, 2> shares(const Face &face) const;

  double lowest_bed() const { return bottom; }

private:
  std::array<double, 2> conveyance(const Face &face, double over_lowest_bed) const;
  double total_conveyance(double over_lowest_bed) const;

  std::vector<Face> faces;
  Friction friction;
  double bottom;
  double depth = 0; ///< The depth over the lowest bed.
  double total = 0;
};
} // namespace dwe
