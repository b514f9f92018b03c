#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// The case's rain and the zones', as far as they fall on a mesh's regions. Empty without rain.
struct Rains
{
  Rains(const Settings &settings, const Mesh &mesh);

  std::vector<const Field *> fields;
  std::vector<unsigned int> of_region; ///< The index in `fields` of each region's rain.
};

/// The cells on which one of the rains falls.
struct RainedGround
{
  const Field *rain;
  std::vector<unsigned int> cells = {};
  double area = 0;
};

/// Returns the ground under each rain. Its area includes the roofs if they drain; if they do not,
/// this warns.
std::vector<RainedGround> find_rained_ground(const Settings &settings, const Mesh &mesh,
                                             Notes &notes);
} // namespace dwe
