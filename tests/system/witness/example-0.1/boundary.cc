#include "plugins.h"

#include <dwe/physics/boundary_condition.h>

#include <cmath>

namespace
{
/// A broad-crested weir: q = 1.705 (H - height)^(3/2).
class Weir : public dwe::BoundaryCondition
{
public:
  explicit Weir(const dwe::Options &options) : height(options.number("Crest height", 0, 100)) {}

  Kind kind() const override { return Kind::outflow; }

  dwe::Sloped outflow(const dwe::BoundarySite & /*site*/, double depth) const override
  {
    const double head = std::fmax(depth - height, 0);
    const double per_head = 1.705 * std::sqrt(head);
    return {per_head * head, 1.5 * per_head};
  }

private:
  double height;
};
} // namespace

void add_weir_condition()
{
  dwe::boundary_conditions().add<Weir>({"weir",
                                        "Water leaves over a broad crest.",
                                        {{"Crest height", "0", "Above the bed, in m."}}});
}
