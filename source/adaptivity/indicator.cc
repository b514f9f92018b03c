#include <dwe/adaptivity/indicator.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/data/field.h>
#include <dwe/data/text/text.h>

#include <optional>

namespace dwe
{
namespace
{
/// The finest cells where the shoreline is on the move.
class Front : public RefinementIndicator
{
public:
  explicit Front(const Options &options) : least_motion(options.number("Front motion", 0, 1e6)) {}

  double wanted_level(const Situation &now, unsigned int cell) const override
  {
    // A film is no flood, and its edge no front.
    const double film = 0.01 * now.depth_scale;
    const Corners &v = now.flood.v[cell];
    if (highest(v) <= film)
      return 0;
    double shallowest = lowest(v);
    for (const unsigned int other : now.neighbours[cell])
      if (other != Situation::none)
        shallowest = std::min(shallowest, highest(now.flood.v[other]));
    if (shallowest > film)
      return 0;
    if (now.rise.empty())
      return now.finest;

    // A wedge of water that gains this much has moved by the rise over its depth, in cell sizes.
    const double motion = std::abs(now.rise[cell]) * now.horizon /
                          std::max(highest(v), 0.1 * now.depth_scale) *
                          std::exp2(now.finest - now.level[cell]);
    return motion >= least_motion ? now.finest : 0;
  }

private:
  double least_motion;
};

/// Fine cells where the residuals are large; see residual.h.
class Residual : public RefinementIndicator
{
public:
  explicit Residual(const Options & /*options*/) {}

  double estimated_error(const Situation &now, unsigned int cell) const override
  {
    return now.residual[cell];
  }
};

/// Fine cells where the level or its slope jumps across edges, as a second-order error does.
class Jump : public RefinementIndicator
{
public:
  explicit Jump(const Options &options)
  {
    if (input::lower(options.entries.at("Jump tolerance").text) != "auto")
      tolerance = options.number("Jump tolerance", 1e-6, 1e6);
  }

  double estimated_error(const Situation &now, unsigned int cell) const override
  {
    return tolerance ? 0 : jumps(now, cell);
  }

  double wanted_level(const Situation &now, unsigned int cell) const override
  {
    if (!tolerance)
      return 0;
    // Each level quarters the error. A cell stays as it is while one bisection less would not do.
    const double allowed =
        *tolerance * now.accuracy *
        (mean_depth(now.flood.v[cell], CellShape::triangle) + 0.5 * now.depth_scale);
    const double change = 0.5 * std::log2(jumps(now, cell) / allowed + 1e-30);
    return now.level[cell] + (change > 0 ? change : std::min(0.0, change + 0.5));
  }

private:
  struct Surface
  {
    Surface(const Flood &flood, unsigned int cell, const Point &at)
    {
      const Mesh &mesh = *flood.mesh;
      const Point bed_slope = mesh.gradient(cell, mesh.cells[cell].bed);
      slope = bed_slope + mesh.gradient(cell, flood.surface(cell));
      bed = mesh.cells[cell].bed[0] + dot(bed_slope, at - mesh.corner(cell, 0));
      level =
          mesh.cells[cell].bed[0] + flood.surface(cell)[0] + dot(slope, at - mesh.corner(cell, 0));
    }
    double bed, level;
    Point slope;
  };

  /// Returns the root of the sum of the squared jumps in the middles of the cell's sides, in m.
  static double jumps(const Situation &now, unsigned int cell)
  {
    const Flood &flood = now.flood;
    const Mesh &mesh = *flood.mesh;
    double square = 0;
    for (unsigned int side = 0; side < 3; ++side)
    {
      const unsigned int other = now.neighbours[cell][side];
      if (other == Situation::none ||
          std::max(highest(flood.v[cell]), highest(flood.v[other])) <= 0)
        continue;
      const Point along = mesh.corner(cell, (side + 1) % 3) - mesh.corner(cell, side);
      const Point middle = mesh.corner(cell, side) + 0.5 * along;
      const Surface here(flood, cell, middle), there(flood, other, middle);
      const double sill = std::max(here.bed, there.bed);
      const auto falls = [&](const Surface &to) { return to.level > to.bed && to.level < sill; };
      if (flood.fine.empty() && (falls(here) || falls(there)))
        continue; // A waterfall is no error.
      const auto depth = [&](unsigned int c, const Surface &surface)
      { return highest(flood.v[c]) > 0 ? std::max(0.0, surface.level - sill) : 0; };
      const double ours = depth(cell, here), theirs = depth(other, there);

      // The flux's jump is given as the jump of slope that drives it, over the edge's length. A
      // sliver's slope is arbitrary, so that counts for no more than the depth.
      const double bend = std::abs(cross(here.slope - there.slope, along)) / 8;
      square += std::pow(ours - theirs, 2) + std::pow(std::min({bend, ours, theirs}), 2);
    }
    return std::sqrt(square);
  }

  std::optional<double> tolerance;
};

/// The level that a formula gives.
class Formula : public RefinementIndicator
{
public:
  explicit Formula(const Options &options)
  {
    const Options::Entry &entry = options.entries.at("Formula");
    if (entry.text.empty())
      throw InputError(entry.origin, "the indicator 'formula' has no Formula",
                       "Add a line such as 'set Formula = if(x < 100, 2, 0)'.");
    formula = formula_field(entry.text, entry.origin);
  }

  double wanted_level(const Situation &now, unsigned int cell) const override
  {
    const Mesh &mesh = *now.flood.mesh;
    double level = formula->value(mesh.centre(cell), now.flood.time);
    for (const Corners &lambda : {Corners{.8, .1, .1}, Corners{.1, .8, .1}, Corners{.1, .1, .8}})
      level = std::max(level, formula->value(mesh.point(cell, lambda), now.flood.time));
    return level;
  }

private:
  FieldPtr formula;
};

Registry<RefinementIndicator> built_in_indicators()
{
  Registry<RefinementIndicator> all;
  all.add<Front>({"front",
                  "The finest cells at the wet/dry front.",
                  {{"Front motion", "2",
                    "The shore is refined where it moves by about this many of the finest cells "
                    "between two adaptations; with 0, everywhere."}}});
  all.add<Jump>({"jump",
                 "Finer cells where the level or its slope jumps across edges.",
                 {{"Jump tolerance", "auto",
                   "The jump to allow, as a multiple of the depth times the accuracy of the time "
                   "steps. With `auto` the cells are marked in bulk."}}});
  all.add<Residual>({"residual",
                     "Finer cells where the residuals and the jumps of level and flux are large, "
                     "marked in bulk.",
                     {},
                     true});
  all.add<Formula>({"formula",
                    "The level that a formula gives.",
                    {{"Formula", "", "The level wanted, as a formula in x, y and t."}}});
  return all;
}
} // namespace

Registry<RefinementIndicator> &refinement_indicators()
{
  static Registry<RefinementIndicator> all = built_in_indicators();
  return all;
}
} // namespace dwe
