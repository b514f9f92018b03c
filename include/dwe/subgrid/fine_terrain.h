#pragma once

#include <dwe/mesh/ground.h>
#include <dwe/physics/friction_law.h>
#include <dwe/subgrid/banks/anchors.h>
#include <dwe/subgrid/drainage.h>
#include <dwe/subgrid/rain_ways.h>

#include <map>

namespace dwe
{
/// The ground at any point and the crests of its banks: what a Subgrid is sampled from, and what
/// results are shown on. Not for use from two threads at once.
class FineTerrain
{
public:
  /// A point on a cell's boundary is moved inward by this share of the cell's size, so that a step
  /// in a formula's terrain lies on one side of it. That is above the rounding of map coordinates.
  static constexpr double inset = 1e-6;

  /// No side is sampled in more parts than this, which gives half a million points in a cell.
  static constexpr unsigned int most_parts = 1000;

  /// An edge of @p mesh stands for a bank if that runs between its cells' anchors. So do the parts
  /// of that edge in any refinement.
  FineTerrain(const Settings &settings, const Mesh &mesh,
              std::shared_ptr<const FrictionLaw> its_law, double spacing, std::vector<Bank> banks);

  /// Packs what another rank needs to show results on the owned @p part of the first one's
  /// triangles.
  void pack(const Box &part, Packer &pack) const;

  /// Makes a terrain from what pack() has written. Such a terrain cannot sample cells.
  FineTerrain(const Settings &settings, const Mesh &mesh,
              std::shared_ptr<const FrictionLaw> its_law, Unpacker &unpack);

  double level(unsigned int region, const Point &point) const
  {
    return ground.level(region, point);
  }

  double conductivity(unsigned int region, const Point &point) const
  {
    return law->conductivity(ground.friction(region, point));
  }

  /// The level of the raster's pixel that holds the point.
  double level_of_pixel(unsigned int region, const Point &point) const;

  /// The size of the smallest forms that the samples can show: their spacing, or a larger pixel.
  double detail() const;

  /// Returns the number of parts in which a length is sampled.
  unsigned int parts_of(double length) const;

  /// Returns the number of parts for a line that water crosses. Its lowest point dams all that is
  /// behind it, so it is sampled three times as closely.
  unsigned int parts_of_sill(double length) const { return parts_of(3 * length); }

  /// The lines for which a cell's side stands.
  struct Lines
  {
    bool bank = false, breakline = false;

    /// The length of such a line over that of the side. A staircase of sides is longer than its
    /// line, and would be too wide a weir.
    double width = 1;
  };

  Lines lines_on(const Mesh &mesh, unsigned int cell, unsigned int side) const;

  /// The crest at each of these points of an edge, with -infinity where there is none. Empty
  /// without @p lines.
  std::vector<double> crest(const Segment &edge, const Lines &lines, unsigned int region,
                            const Line &points) const;

  Point anchor_at(const Point &centre) const
  {
    return anchors.at(centre).value_or(Anchor{centre}).point;
  }

  /// Returns the drainage at a point, which exists only in a case with rain.
  const Drainage::Pixel &drainage_at(const Point &point) const
  {
    return rain_ways.value().at(point);
  }

  /// Tells of gaps in the data, and of channels that banks may block.
  void report(Notes &notes) const;

  const Settings settings;
  const std::shared_ptr<const FrictionLaw> law;
  const SheetLaw sheet_law;
  const double spacing;
  const std::vector<Bank> banks; ///< The banks that were found in the terrain.
  const BankLines bank_lines;
  const Ground ground;
  const Anchors anchors;

private:
  std::optional<RainWays> rain_ways;
  SegmentIndex bank_edges;
  SegmentIndex breakline_edges;
};

/// The ground of one cell, which lies on one side of the banks.
class CellGround
{
public:
  CellGround(const FineTerrain &terrain, const Mesh &mesh, unsigned int cell);

  /// Makes the ground of the cell that holds the point @p inside.
  CellGround(const FineTerrain &terrain, unsigned int region, const Point &inside)
      : terrain(terrain), region(region), inside(inside), anchor(terrain.anchors.at(inside))
  {
  }

  bool is_near_bank() const { return anchor.has_value(); }

  SpotLevel gap() const { return anchor.value_or(Anchor{}).gap; }

  bool is_beyond_bank(const Point &point) const
  {
    return anchor && !anchor->passes_end && terrain.bank_lines.separate(anchor->point, point);
  }

  /// Whether water can go straight from this cell to the point, and well clear of all banks.
  bool has_way_to(const Point &point) const
  {
    const BankLines &banks = terrain.bank_lines;
    if (anchor && anchor->passes_end)
      return true;
    return !banks.separate(anchor ? anchor->point : inside, point) &&
           norm(point - banks.nearest_point(point)) > terrain.detail();
  }

  /// A cell that carries a channel may lie mostly behind that channel's bank. There its ground is
  /// raised to the crest, or the channel would be that much wider.
  double level(const Point &point) const
  {
    const double own = terrain.level(region, point);
    return anchor && own > anchor->top_of_floor && is_beyond_bank(point)
               ? std::max(own, terrain.bank_lines.nearest_crest(point))
               : own;
  }

  double conductivity(const Point &point) const { return terrain.conductivity(region, point); }

  const FineTerrain &terrain;
  const unsigned int region;

private:
  const Point inside;
  const std::optional<Anchor> anchor;
};
} // namespace dwe
