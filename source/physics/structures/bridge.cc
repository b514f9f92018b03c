#include <dwe/base/format.h>
#include <dwe/physics/structures/built_in.h>
#include <dwe/physics/structures/hydraulics.h>

#include <algorithm>

namespace dwe::structures
{
namespace
{
/// HEC-RAS's coefficients for an opening whose inlet is under water, and for flow over a deck.
constexpr double of_opening = 0.5, of_deck = 1.44;

/// A gate from the bed up to the soffit, and a weir over the deck along the whole line.
class Bridge final : public Structure
{
public:
  explicit Bridge(const Options &options)
      : options(options), soffit(level_of(options, "Soffit")), deck(level_of(options, "Deck"))
  {
    if (deck < soffit)
      options.refuse("Deck", "is " + show(deck) + " m, below the Soffit at " + show(soffit) + " m",
                     "Give both as levels: the Soffit is the underside, and the Deck the top.");
  }

  Kind kind() const override { return Kind::barrier; }

  void place(Notes &notes) override
  {
    const double bed = lowest_floor(stations);
    if (!(soffit > bed))
      options.refuse("Soffit",
                     "is " + show(soffit) + " m, not above the bed at " + show(bed) + " m",
                     "Give a level in the terrain's datum and unit, not a height above the bed.");
    widths = open_widths(options, stations, bed, notes);
    double area = 0;
    for (std::size_t k = 0; k < stations.size(); ++k)
      area += widths[k] * std::max(0.0, soffit - stations[k].floor);
    notes.facts.push_back("bed " + show(bed) + " m, an opening of " + show(area, 4) +
                          " m², and a deck " + show(length_of(stations), 4) + " m long");
  }

  double sill(unsigned int k) const override
  {
    return widths[k] > 0 ? stations[k].floor : std::max(deck, stations[k].floor);
  }

  Number discharge(unsigned int k, const Number &first, const Number &second) const override
  {
    const double bed = stations[k].floor, crest = std::max(deck, bed);
    return widths[k] * hydraulics::gate(of_opening, soffit - bed, first - bed, second - bed) +
           stations[k].length() * hydraulics::weir(of_deck, first - crest, second - crest);
  }

private:
  const Options options;
  const double soffit, deck;
  std::vector<double> widths; ///< The open width of each station.
};
} // namespace

void add_bridge(Registry<Structure> &types)
{
  using Kind = PluginKey::Kind;
  types.add<Bridge>(
      {"bridge",
       "An opening under a deck, across the flow.",
       {{"Soffit", "", "The level of the deck's underside. Required.", Kind::length},
        {"Deck", "", "The level of its top. Required.", Kind::length},
        {"Width", "", "The clear width. Default: the line's length.", Kind::length}}});
}
} // namespace dwe::structures
