#include "plugins.h"

#include <dwe/adaptivity/indicator.h>

namespace
{
/// The finest cells wherever the water is deep.
class Deep : public dwe::RefinementIndicator
{
public:
  explicit Deep(const dwe::Options &options) : limit(options.number("Deep from", 0, 1000)) {}

  double wanted_level(const dwe::Situation &now, unsigned int cell) const override
  {
    return now.flood.depth(cell, {1. / 3, 1. / 3, 1. / 3}) > limit ? now.finest : 0;
  }

private:
  double limit;
};
} // namespace

void add_depth_indicator()
{
  dwe::refinement_indicators().add<Deep>({"deep",
                                          "The finest cells in deep water.",
                                          {{"Deep from", "1", "The depth that counts, in m."}}});
}
