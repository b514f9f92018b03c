#include <dwe/base/format.h>
#include <dwe/base/mpi.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/build.h>
#include <dwe/mesh/generator/raster_outline.h>
#include <dwe/mesh/squares/layout.h>

namespace dwe
{
namespace
{
/// Every rank holds all squares of level 0, so there are no more than this.
constexpr double most_trees = 1024;

/// A rank holds at most the first number of squares, which take about 30 GB. The second number lets
/// the unknowns of all ranks have 32-bit indices.
constexpr double most_squares_a_rank = 1e7, most_squares_in_all = 1e9;

/// A length within this share of a whole number of squares is that number.
constexpr double typed_rounding = 1e-6;

/// Whether the segment passes through the box, and does not only touch it.
bool passes_through(const Segment &segment, const Box &whole)
{
  const Box box = widened(whole, -typed_rounding * (whole.upper.x - whole.lower.x));
  double from = 0, to = 1;
  for (const auto axis : {&Point::x, &Point::y})
  {
    // Along the other axis the quotients are infinite, with the right signs.
    const double start = segment.from.*axis, way = segment.to.*axis - start;
    const double a = (box.lower.*axis - start) / way, b = (box.upper.*axis - start) / way;
    from = std::max(from, std::min(a, b));
    to = std::min(to, std::max(a, b));
  }
  return from <= to;
}

std::optional<unsigned int> first_crossed(const SegmentIndex &lines, const Point &a, const Point &b)
{
  // Both cells of a side ask with the same way, and so get the same answer.
  const Segment way = ByPosition()(a, b) ? Segment{a, b} : Segment{b, a};
  for (const unsigned int k : lines.empty() ? Indices() : lines.meeting(bounds(way)))
    if (crosses(way, lines[k]))
      return k;
  return std::nullopt;
}
} // namespace

double SquareLayout::most_squares(MPI_Comm comm)
{
  return std::min(most_squares_in_all, most_squares_a_rank * mpi::n_ranks(comm));
}

SquareLayout::SquareLayout(const Settings &settings, MPI_Comm comm, Notes &notes)
    : settings(settings), raster(raster_that_bounds(settings)),
      breaklines(segments(drawn_lines(settings.mesh.breaklines)))
{
  check_zone_shapes(settings);
  refuse_names(settings);
  if (raster != nullptr)
    extent = raster->extent();
  else
  {
    const std::vector<Polygon> polygons = given_outline(settings);
    extent = bounds(polygons);
    if (!settings.mesh.rectangle)
    {
      outline.emplace(polygons);
      outline_sides = SegmentIndex(sides(polygons));
    }
  }
  plan_grid(comm, notes);
  index_zones(notes);
  index_spots();

  std::vector<Segment> pieces;
  for (unsigned int s = 0; s < settings.structures.size(); ++s)
    if (settings.structures[s].is_barrier)
      for (const Segment &piece : segments(settings.structures[s].location.lines))
      {
        pieces.push_back(piece);
        structure_of_barrier.push_back(s);
      }
  barriers = SegmentIndex(std::move(pieces));
}

bool SquareLayout::has_ground(const Point &point) const
{
  if (point.x < extent.lower.x || point.x > extent.upper.x || point.y < extent.lower.y ||
      point.y > extent.upper.y)
    return false;
  if (raster != nullptr)
    return raster->data_at(raster->centre_of_pixel(point), settings.time.start).has_value();
  return !outline || !outline->containing(point).empty();
}

/// Estimates the share of a box that has ground, from a lattice of probes, of which each rank takes
/// some rows.
double SquareLayout::covered_share(const Box &box, MPI_Comm comm) const
{
  constexpr unsigned int n = 100;
  const unsigned int rank = mpi::this_rank(comm), n_ranks = mpi::n_ranks(comm);
  const Point step = 1.0 / n * (box.upper - box.lower);
  unsigned int count = 0;
  mpi::with_shared_errors(
      comm,
      [&]
      {
        for (unsigned int j = n * rank / n_ranks; j < n * (rank + 1) / n_ranks; ++j)
          for (unsigned int i = 0; i < n; ++i)
            count += has_ground(box.lower + Point{(i + 0.5) * step.x, (j + 0.5) * step.y}) ? 1 : 0;
      });
  return double(mpi::sum(count, comm)) / (n * n);
}

void SquareLayout::plan_grid(MPI_Comm comm, Notes &notes)
{
  const Settings::Mesh &given = settings.mesh;
  const Point span = extent.upper - extent.lower;
  if (!(span.x * span.y > 0))
    throw nothing_left(settings);
  const double share = covered_share(extent, comm);

  Point counts, side;
  if (given.subdivisions)
    counts = {double((*given.subdivisions)[0]), double((*given.subdivisions)[1])};
  else
  {
    size = given.size ? *given.size
                      : choose_size(std::max(share, 1e-4) * span.x * span.y, settings, notes);
    const auto count = [&](double length)
    {
      return std::max(1.0, share == 1 ? std::round(length / size)
                                      : std::ceil(length / size - typed_rounding));
    };
    counts = {count(span.x), count(span.y)};
    side = {size, size};
  }

  // A rectangle is covered exactly. Any other domain has a staircase for its boundary in any case,
  // so its squares keep their Size, and begin at the north-west corner as a raster's pixels do.
  if (share == 1)
    side = {span.x / counts.x, span.y / counts.y};
  grid.origin = {extent.lower.x, share == 1 ? extent.lower.y : extent.upper.y - counts.y * side.y};
  coarsest = size > 0 ? size : std::max(side.x, side.y);

  const unsigned int refinements = given.refinements + settings.verification.levels - 1;
  const double most = most_squares(comm);
  double total = share * counts.x * counts.y, longest = std::max(counts.x, counts.y), halvings = 0;
  std::string key = given.subdivisions ? "Mesh/Subdivisions" : "Mesh/Size";
  const auto check = [&]
  {
    if (!(total <= most && longest * std::exp2(halvings) < std::exp2(SquareId::bits - 1)))
      throw InputError(
          settings.origin(key),
          key + " would give about " + show(total, 2) + " squares, and " +
              show(longest * std::exp2(halvings), 2) + " in a row; the limits are " +
              show(most_squares_a_rank / 1e6) + " million for each rank, and 8 million in a row",
          "Use a coarser mesh, a Zone with a Mesh size where detail matters, or more ranks.");
  };
  check();
  for (const Settings::Zone &zone : settings.zones)
    if (zone.mesh_size && *zone.mesh_size < coarsest)
    {
      const double its = std::ceil(std::log2(coarsest / *zone.mesh_size) - typed_rounding);
      const double covered = zone.location.all ? HUGE_VAL : area(zone.location.geometry.polygons);
      total += zone.hole ? 0
                         : std::min(covered, share * span.x * span.y) / (side.x * side.y) *
                               (std::pow(4, its) - 1);
      halvings = std::max(halvings, its);
      key = "Zone " + zone.name + "/Mesh size";
      check();
    }
  total *= std::pow(4, refinements);
  halvings += refinements;
  key = given.refinements > 0 ? "Mesh/Refinements" : "Verification/Levels";
  check();
  halvings += settings.adaptivity.levels;
  key = "Adaptivity/Levels";
  check();

  const auto trees = [&](double count) { return std::ceil(std::ldexp(count, -int(base_level))); };
  while (trees(counts.x) * trees(counts.y) > most_trees)
    ++base_level;
  grid.sides = double(1U << base_level) * side;
  grid.columns = trees(counts.x);
  grid.rows = trees(counts.y);
  base_level += given.refinements;
}

unsigned int SquareLayout::level_for(double mesh_size) const
{
  return base_level +
         unsigned(std::max(0.0, std::ceil(std::log2(coarsest / mesh_size) - typed_rounding)));
}

void SquareLayout::index_zones(Notes &notes)
{
  std::vector<Polygon> polygons;
  std::vector<Segment> sized;
  std::tie(polygons, zone_of_polygon) = polygons_of_zones(settings);
  finest_level = base_level;
  for (const Settings::Zone &zone : settings.zones)
  {
    const std::vector<Polygon> &own = zone.location.geometry.polygons;
    if (!own.empty())
      notes.facts.push_back("Zone " + zone.name + ": it takes the squares whose centres it covers");
    if (!zone.mesh_size)
      continue;
    if (*zone.mesh_size > (1 + typed_rounding) * coarsest)
      notes.warnings.push_back(
          "Zone " + zone.name +
          ": its Mesh size has no effect, since no square is larger than Mesh/Size. Give that "
          "size as Mesh/Size, and the smaller one in a zone");
    for (const Segment &side : sides(own))
      sized.push_back(side);
    level_of_side.resize(sized.size(), level_for(*zone.mesh_size));
    finest_level = std::max(finest_level, level_for(*zone.mesh_size));
  }
  if (!polygons.empty())
    zones.emplace(polygons);
  sized_sides = SegmentIndex(std::move(sized));
}

/// A staircase is an error that no residual shows, so the edges get finer with the spots.
void SquareLayout::index_spots()
{
  const std::function<void(const SquareId &, unsigned int)> divide =
      [&](const SquareId &id, unsigned int level)
  {
    if (id.level < level)
      above_spots.insert(id.key());
    for (unsigned int k = 0; k < 4 && id.level + 1 < level; ++k)
      divide(id.child(k), level);
  };
  for (const auto &[point, from, to] : settings.adaptivity.spots)
    if (const std::optional<SquareId> id = grid.at(point, base_level + unsigned(from)))
    {
      for (unsigned int level = base_level; level < id->level; ++level)
        above_spots.insert(id->ancestor(level).key());
      divide(*id, base_level + unsigned(to));
      edge_level = std::max(edge_level, base_level + unsigned(to));
    }
  finest_level = std::max(finest_level, edge_level);
}

/// Returns whether the edge of the domain or of a zone runs through a square, as far as its centre,
/// its corners and the middles of its sides show.
bool SquareLayout::is_mixed(const SquareId &id) const
{
  const auto kind_at = [&](const Point &place)
  {
    const Point point = grid.point(id, (1 - typed_rounding) * place);
    return has_ground(point) ? std::optional(zones_at(point)) : std::nullopt;
  };
  const std::optional<ZoneSet> middle = kind_at({0, 0});
  return std::any_of(square_boundary.begin(), square_boundary.end(),
                     [&](const Point &place) { return kind_at(place) != middle; });
}

ZoneSet SquareLayout::zones_at(const Point &point) const
{
  return zones_of(zones ? zones->containing(point) : Indices(), zone_of_polygon, settings);
}

/// A square takes the Mesh size at its centre, and that of any zone whose edge runs through it.
bool SquareLayout::is_above_roots(const SquareId &id) const
{
  if (id.level < base_level || id.level >= finest_level)
    return id.level < base_level;
  if (above_spots.count(id.key()) > 0 || (id.level < edge_level && is_mixed(id)))
    return true;
  const Box box = grid.box(id);
  for (const unsigned int k : sized_sides.meeting(box))
    if (level_of_side[k] > id.level && passes_through(sized_sides[k], box))
      return true;
  return level_for(local_size(zones_at(grid.centre(id)), settings, coarsest)) > id.level;
}

/// Returns the region of a root, or null outside the domain.
const unsigned int *SquareLayout::region_of(const SquareId &root) const
{
  if (!has_ground(grid.centre(root)))
    return nullptr;
  const auto entry = region_numbers.try_emplace(zones_at(grid.centre(root))).first;
  return is_hole(entry->first, settings) ? nullptr : &entry->second;
}

bool SquareLayout::has_domain(const SquareId &id) const
{
  if (!is_above_roots(id))
    return root_at(grid.centre(id)).has_value();
  const Box box = grid.box(id);
  if (box.lower.x >= extent.upper.x || box.lower.y >= extent.upper.y ||
      (outline && outline_sides.meeting(box).empty() && !has_ground(grid.centre(id))))
    return false;
  return has_domain(id.child(0)) || has_domain(id.child(1)) || has_domain(id.child(2)) ||
         has_domain(id.child(3));
}

bool SquareLayout::must_be_refined(const SquareId &id) const
{
  // A root is looked at too, so that its region is met.
  return has_domain(id) && is_above_roots(id);
}

void SquareLayout::close_regions(MPI_Comm comm)
{
  Packer met;
  for (const auto &[set, number] : region_numbers)
    met(set);
  const Bytes all = mpi::all_gather(met.bytes, comm).entries;
  for (Unpacker unpack(all); !unpack.is_done();)
  {
    ZoneSet set;
    unpack(set);
    region_numbers.try_emplace(set);
  }
  bool has_cells = false;
  for (auto &[set, number] : region_numbers)
  {
    number = region_list.size();
    region_list.push_back(set);
    has_cells = has_cells || !is_hole(set, settings);
  }
  if (region_list.empty())
    throw InputError(settings.origin("Mesh/Size"),
                     "the domain holds the centre of no square of " + show(coarsest) + " m",
                     "Give a smaller Size.");
  require_all_zones(region_list, {as_polygon(extent)}, settings);
  if (!has_cells)
    throw nothing_left(settings);
}

std::optional<SquareLayout::Root> SquareLayout::root_at(const Point &point) const
{
  const std::optional<SquareId> finest = grid.at(point, finest_level);
  if (!finest)
    return std::nullopt;
  if (last_root && last_root->id.contains(*finest))
    return last_root;
  SquareId id = finest->ancestor(base_level);
  while (is_above_roots(id))
    id = finest->ancestor(id.level + 1);
  const unsigned int *const region = region_of(id);
  if (region == nullptr)
    return std::nullopt;
  return last_root = Root{id, *region};
}

std::optional<SquareLayout::Root> SquareLayout::root_of(const SquareId &id) const
{
  const std::optional<Root> root = id.level < base_level ? std::nullopt : root_at(grid.centre(id));
  return root && root->id.level <= id.level ? root : std::nullopt;
}

Square SquareLayout::describe(const SquareId &id, const std::bitset<4> &finer) const
{
  Square square;
  square.id = id;
  square.root_level = root_of(id).value().id.level;
  const Point centre = grid.centre(square.root());
  const auto side_from = [&](unsigned int from, unsigned int to)
  {
    Square::Side side;
    side.ends = {BoundaryPoint(first_of_square + from), BoundaryPoint(first_of_square + to % 8)};
    if (const std::optional<Root> other = root_at(grid.point(id, side.place_beyond())))
    {
      side.beyond = barrier_between(centre, grid.centre(other->id)) ? Square::Beyond::barrier
                                                                    : Square::Beyond::cell;
      side.is_breakline = breakline_between(centre, grid.centre(other->id)).has_value();
    }

    return side;
  };
  for (unsigned int s = 0; s < 4; ++s)
  {
    const unsigned int first = square.n_sides;
    if (finer[s])
    {
      square.sides[square.n_sides++] = side_from(2 * s, 2 * s + 1);
      square.sides[square.n_sides++] = side_from(2 * s + 1, 2 * s + 2);
    }
    if (!finer[s] || (square.sides[first].beyond == Square::Beyond::nothing &&
                      square.sides[first + 1].beyond == Square::Beyond::nothing))
    {
      square.sides[first] = side_from(2 * s, 2 * s + 2);
      square.n_sides = first + 1;
    }
  }
  name_sides(square);
  return square;
}

void SquareLayout::name_sides(Square &square) const
{
  for (unsigned int k = 0; k < square.n_sides; ++k)
    if (Square::Side &side = square.sides[k]; side.beyond == Square::Beyond::nothing)
      if (const BoundaryEdge *const edge = boundary_edge_at(
              grid.point(square.id, 0.25 * square_boundary[side.ends[0] - first_of_square] +
                                        0.75 * square_boundary[side.ends[1] - first_of_square])))
        side.boundary = edge->boundary;
}

void SquareLayout::set_domain_boundary(std::vector<BoundaryEdge> edges)
{
  domain_boundary = std::move(edges);
  std::vector<Segment> all;
  all.reserve(domain_boundary.size());
  for (const BoundaryEdge &edge : domain_boundary)
    all.push_back(edge.segment);
  boundary_edge_index = SegmentIndex(std::move(all));
}

const SquareLayout::BoundaryEdge *SquareLayout::boundary_edge_at(const Point &point) const
{
  const Indices found = domain_boundary.empty()
                            ? Indices()
                            : boundary_edge_index.within(1e-9 + 4 * rounding(point), point);
  return found.empty() ? nullptr : &domain_boundary[found.front()];
}

std::optional<std::pair<Segment, unsigned int>> SquareLayout::barrier_between(const Point &a,
                                                                              const Point &b) const
{
  const std::optional<unsigned int> k = first_crossed(barriers, a, b);
  return k ? std::optional(std::pair(barriers[*k], structure_of_barrier[*k])) : std::nullopt;
}

std::optional<Segment> SquareLayout::breakline_between(const Point &a, const Point &b) const
{
  const std::optional<unsigned int> k = first_crossed(breaklines, a, b);
  return k ? std::optional(breaklines[*k]) : std::nullopt;
}
} // namespace dwe
