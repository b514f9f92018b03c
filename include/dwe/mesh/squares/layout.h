#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/squares/squares.h>
#include <dwe/mesh/zones.h>

#include <mpi.h>

#include <bitset>
#include <map>
#include <unordered_set>

namespace dwe
{
class RasterField;

/// The rules of a case's squares. Each answer follows from the case and a place alone, so that all
/// ranks agree and none needs the whole mesh.
///
/// The *roots* are the squares that Size, Refinements, the zones' Mesh size and the spots of an
/// Accuracy ask for. A root is in the domain and in a zone if its centre is. A line runs along the
/// side between two roots if it runs between their centres. Finer squares inherit all that.
///
/// The settings must outlive it. Not for use from two threads at once.
class SquareLayout
{
public:
  /// An edge of the domain that belongs to a Boundary subsection, or along which a roof drains.
  struct BoundaryEdge
  {
    Segment segment;
    int boundary;
    double roof; ///< The area of roof that drains along the edge, in m² for each metre.
  };

  static double most_squares(MPI_Comm comm);

  /// Throws InputError for a case that squares cannot take. Collective.
  SquareLayout(const Settings &settings, MPI_Comm comm, Notes &notes);

  /// Whether any of the square belongs to the domain.
  bool has_domain(const SquareId &id) const;

  /// Whether the square is larger than a root, and has one of the domain in it.
  bool must_be_refined(const SquareId &id) const;

  /// Numbers the regions, once must_be_refined() has been asked of all squares by some rank.
  /// Collective.
  void close_regions(MPI_Comm comm);

  const std::vector<ZoneSet> &regions() const { return region_list; }

  struct Root
  {
    SquareId id;
    unsigned int region;
  };

  /// Returns the root that holds a point, or none outside the domain.
  std::optional<Root> root_at(const Point &point) const;

  /// Returns the root that holds a square. There is none outside the domain, or for a square that
  /// is larger than the roots.
  std::optional<Root> root_of(const SquareId &id) const;

  /// Returns the root beyond a side that is not on the domain's boundary.
  Root root_beyond(const Square &square, unsigned int side) const
  {
    return root_at(grid.point(square.id, square.sides[side].place_beyond())).value();
  }

  /// Describes a square of the domain. @p finer has a bit for each side, counter-clockwise from the
  /// south, at which the neighbours are smaller.
  Square describe(const SquareId &id, const std::bitset<4> &finer) const;

  /// Lets squares that are described from now on ignore the barriers, which pools follow
  /// themselves.
  void forget_barriers() { barriers = SegmentIndex(); }

  void set_domain_boundary(std::vector<BoundaryEdge> edges);

  /// Assigns the square's sides on the domain's boundary to their Boundary subsections, which
  /// describe() does too.
  void name_sides(Square &square) const;

  /// Returns the boundary edge that holds the point, or null if none does.
  const BoundaryEdge *boundary_edge_at(const Point &point) const;

  /// The piece of a barrier's line that runs between two points, and that barrier's index in
  /// Settings::structures.
  std::optional<std::pair<Segment, unsigned int>> barrier_between(const Point &a,
                                                                  const Point &b) const;

  std::optional<Segment> breakline_between(const Point &a, const Point &b) const;

  SquareGrid grid;
  double size = 0;             ///< The Size, given or chosen; 0 with Subdivisions.
  unsigned int base_level = 0; ///< The level of the roots outside the zones with a Mesh size.

private:
  void plan_grid(MPI_Comm comm, Notes &notes);
  void index_zones(Notes &notes);
  void index_spots();
  bool has_ground(const Point &point) const;
  double covered_share(const Box &box, MPI_Comm comm) const;
  ZoneSet zones_at(const Point &point) const;
  unsigned int level_for(double mesh_size) const;
  bool is_mixed(const SquareId &id) const;
  bool is_above_roots(const SquareId &id) const;

  const unsigned int *region_of(const SquareId &root) const;

  const Settings &settings;
  const RasterField *const raster; ///< The terrain raster if its data are the domain; else null.
  Box extent;
  double coarsest = 0; ///< The Size, given or chosen, or that of the Subdivisions.
  std::optional<PolygonIndex> outline;
  SegmentIndex outline_sides;

  std::optional<PolygonIndex> zones;
  std::vector<unsigned int> zone_of_polygon;
  SegmentIndex sized_sides; ///< The sides of the zones that have a Mesh size.
  std::vector<unsigned int> level_of_side;
  unsigned int finest_level = 0;

  std::unordered_set<std::uint64_t> above_spots; ///< The keys of the squares that spots divide.
  /// With spots, the squares along the edges of the domain and of the zones have this level.
  unsigned int edge_level = 0;

  /// The region's number for each set of zones that has been met, holes too.
  mutable std::map<ZoneSet, unsigned int> region_numbers;
  std::vector<ZoneSet> region_list;
  /// The last root that was found. Most questions are about the same root as the last.
  mutable std::optional<Root> last_root;

  std::vector<BoundaryEdge> domain_boundary;
  SegmentIndex boundary_edge_index, barriers, breaklines;
  std::vector<unsigned int> structure_of_barrier;
};
} // namespace dwe
