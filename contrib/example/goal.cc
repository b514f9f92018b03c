#include "plugins.h"

#include <dwe/adaptivity/indicator.h>

namespace
{
/// The residuals, weighted for a modeller who cares for the shallow fringe of the flood.
class Fringe : public dwe::RefinementIndicator
{
public:
  explicit Fringe(const dwe::Options &options) : limit(options.number("Fringe depth", 0, 1000)) {}

  double estimated_error(const dwe::Situation &now, unsigned int cell) const override
  {
    const bool is_shallow = now.flood.depth(cell, {1. / 3, 1. / 3, 1. / 3}) < limit;
    return (is_shallow ? 1 : 0.01) * now.residual[cell];
  }

private:
  double limit;
};
} // namespace

void add_fringe_indicator()
{
  dwe::refinement_indicators().add<Fringe>(
      {"fringe", "Fine cells in shallow water.", {{"Fringe depth", "0.3", "In m."}}});
}
