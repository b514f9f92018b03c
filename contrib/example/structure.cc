#include "plugins.h"

#include <dwe/physics/structures/hydraulics.h>
#include <dwe/physics/structures/structure.h>

namespace
{
/// A hose over a bank: Q = 0.6 A sqrt(2 g (first - second)), in both directions.
class Siphon : public dwe::Structure
{
public:
  explicit Siphon(const dwe::Options &options) : area(options.number("Area", 0, 100)) {}

  Kind kind() const override { return Kind::conduit; }

  Number discharge(unsigned int station, const Number &first, const Number &second) const override
  {
    if (first.value < second.value)
      return -discharge(station, second, first);
    return 0.6 * area * dwe::hydraulics::speed_of(first - second);
  }

private:
  double area;
};
} // namespace

void add_siphon()
{
  dwe::structure_types().add<Siphon>(
      {"siphon", "A full pipe.", {{"Area", "", "In m2.", dwe::PluginKey::Kind::number}}});
}
