#pragma once

#include <dwe/base/packer.h>
#include <dwe/mesh/coverage.h>
#include <dwe/subgrid/drainage.h>

#include <map>

namespace dwe
{
/// The Drainage of a whole domain. Under triangles it is found at once. Under squares it is found
/// in overlapping tiles as they are asked for, so that a rank reads only its own ground. The @p
/// ground must outlive it.
class RainWays
{
public:
  RainWays(const Settings &settings, const Mesh &mesh, const Ground &ground, double spacing);

  /// Packs the pixels in a box, for another rank. It serves only under triangles.
  void pack(const Box &box, Packer &pack) const { tiles.begin()->second.pack(box, pack); }
  RainWays(const Ground &ground, Unpacker &unpack);

  const Drainage::Pixel &at(const Point &point) const;

private:
  const Ground &ground;
  PixelGrid grid;
  double largest_hollow = 0;

  // The remaining members divide the drainage into tiles under squares. Lengths are in pixels.
  std::optional<Coverage> coverage;
  int tile_side = 0, margin = 0;

  mutable std::map<std::pair<int, int>, Drainage> tiles;
};
} // namespace dwe
