#pragma once

#include <dwe/base/indices.h>
#include <dwe/discretization/offline_data.h>
#include <dwe/schemes/dg/sampled_terms.h>

namespace dwe::dg
{
/// The samples of the interior faces, packed for the processor's vector unit. They are sorted by
/// height, so that the wet ones fill few packs.
class EdgePacks
{
public:
  EdgePacks() = default;
  explicit EdgePacks(const OfflineData<2> &offline_data);

  /// The face's packs that have water under the traces @p v of its two cells.
  WetPacks under(unsigned int face, const std::array<Linear<double>, 2> &v,
                 const Friction &friction) const
  {
    WetPacks wet;
    for (const Pack &pack : packs[face])
    {
      const Lanes s = lanes::widened(pack.s);
      const auto at_samples = [&](const Linear<double> &f)
      { return (1 - s) * f.first + s * f.last; };
      const Lanes step = at_samples(bed_steps[face]);
      const Lanes foot =
          lanes::greater(lanes::widened(pack.feet[0]), lanes::widened(pack.feet[1]) + step);
      const Lanes heights[2]{at_samples(v[0]) - foot, at_samples(v[1]) + step - foot};
      if (lanes::any(~(lanes::greater(heights[0], heights[1]) <= 0)))
        wet.add().set(s, heights, lanes::widened(pack.rise),
                      lanes::widened(pack.weight) * lanes::widened(pack.conductivity), friction);
    }
    return wet;
  }

private:
  /// Four samples, member by member. Copies without weight fill up a face's last pack.
  struct Pack
  {
    lanes::Floats s, weight, rise, conductivity;
    lanes::Floats feet[2]; ///< The samples' feet over each of the two cells' beds.
  };

  Lists<Pack> packs;
  /// The second cell's bed less the first's, along each face.
  std::vector<Linear<double>> bed_steps;
};
} // namespace dwe::dg
