#include "plugins.h"

#include <dwe/physics/friction_law.h>

#include <cmath>

namespace
{
/// Manning's law on a bed with stems that stand out of the water. Their drag adds to the bed's:
/// slope = n² speed² (H^(-4/3) + stems).
class Vegetation : public dwe::FrictionLaw
{
public:
  explicit Vegetation(const dwe::Options &options) : stems(options.number("Stem drag", 0, 1e6)) {}

  double conductivity(double n) const override { return 1 / n; }
  double gamma() const override { return 0.5; }

  /// c = H^(5/3) / sqrt(1 + stems H^(4/3))
  dwe::Sloped conveyance(double depth) const override
  {
    const double power = std::cbrt(depth * depth);
    const double resistance = 1 + stems * power * power;
    const double per_depth = power / std::sqrt(resistance);
    return {per_depth * depth, per_depth * (1 + 2 / (3 * resistance))};
  }

private:
  double stems;
};
} // namespace

void add_vegetation_law()
{
  dwe::friction_laws().add<Vegetation>(
      {"vegetation",
       "Manning's law with the drag of stems; the coefficient is the bare bed's n.",
       {{"Stem drag", "1", "The stems' resistance as a multiple of the bed's, at 1 m of depth."}}});
}
