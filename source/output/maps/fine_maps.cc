#include <dwe/output/maps/flood_maps.h>
#include <dwe/output/sampler.h>
#include <dwe/subgrid/subgrid.h>

#include <numeric>

// The part of FloodMaps that maps the fine terrain.
namespace dwe::output
{
using Moment = LevelHistory::Moment;

void FloodMaps::record(const Flood &now, unsigned int cell, bool has_moved)
{
  LevelHistory &history = histories[cell];
  if (history.moments().empty() && highest(now.v[cell], cell_shape(*now.mesh)) <= 0)
    return;
  if (has_moved && (history.moments().empty() || history.moments().back().time < previous.time))
    history.add({previous, cell, previous.time, false});
  history.add({now, cell, now.time, has_moved});

  // A moment takes about as much memory as a pixel. Fewer moments than this are not worth a visit
  // to the cell's pixels.
  constexpr double fewest = 64;
  if (double(history.moments().size()) >
      std::max(fewest, now.mesh->area(cell) / (pixel_size * pixel_size)))
    replay(cell);
}

void FloodMaps::replay_all()
{
  for (unsigned int cell = 0; cell < histories.size(); ++cell)
    if (!histories[cell].moments().empty())
      replay(cell);
}

/// Takes the cell's history into its pixels.
void FloodMaps::replay(unsigned int cell)
{
  const std::vector<Moment> &moments = histories[cell].moments();
  const Friction friction(*previous.law);
  Indices fastest_first(moments.size());
  std::iota(fastest_first.begin(), fastest_first.end(), 0);
  std::stable_sort(fastest_first.begin(), fastest_first.end(),
                   [&](unsigned int a, unsigned int b)
                   { return moments[a].drive > moments[b].drive; });

  std::vector<double> depths(moments.size());
  for (const auto &[index, probe] : pixel_probes(*previous.mesh, cell, pixel_grid))
  {
    double deepest = 0;
    for (std::size_t k = 0; k < moments.size(); ++k)
    {
      depths[k] = probe.height_of(moments[k]);
      deepest = std::max(deepest, depths[k]);
    }
    if (deepest <= film_depth())
      continue;

    Pixel &pixel = flood_pixel(index);
    pixel.depth = std::max(pixel.depth, float(deepest));
    pixel.level = std::max(pixel.level, float(probe.bed + deepest));
    for (std::size_t k = 0; k < moments.size(); ++k)
      if ((depths[k] > wet_depth) != pixel.wet)
      {
        const std::size_t before = k > 0 ? k - 1 : 0;
        toggle(pixel, moments[before].time + (moments[k].time - moments[before].time) *
                                                 crossing(depths[before], depths[k], wet_depth));
      }

    // A moment with less drive than another can set a maximum only if it is deeper.
    double depth = film_depth();
    for (const unsigned int k : fastest_first)
      if (depths[k] > depth)
      {
        depth = depths[k];
        const double speed =
            probe.conductivity * friction.plain_conveyance(depth) / depth * moments[k].drive;
        note_motion(pixel, depth, speed, froude_number(depth, speed));
      }
  }
  histories[cell].restart();
}
} // namespace dwe::output
