#include <dwe/domain/squares/flagging.h>
#include <dwe/mesh/part.h>

namespace dwe
{
using Flag = SquareForest<2>::Flag;

RefinedSquares::RefinedSquares(const Flags &flags, const Mesh &mesh, unsigned int most_levels)
    : most_levels(most_levels)
{
  AssertDimension(flags.levels.size(), n_owned_cells(mesh));
  const std::vector<Square> &squares = mesh.squares->cells;
  const auto level_of = [&](unsigned int c)
  {
    Assert(flags.levels[c] <= most_levels, ExcMessage("A flag asks for too fine a level."));
    return squares[c].root_level + unsigned(flags.levels[c]);
  };
  for (unsigned int c = 0; c < flags.levels.size(); ++c)
    if (flags.levels[c] > 0)
      insert_within(squares[c].id, level_of(c));

  std::vector<Lead> leads;
  leads.reserve(flags.leads.size());
  for (const Flags::Lead &lead : flags.leads)
    leads.push_back({lead.path, lead.radius, level_of(lead.cell)});

  // A lead starts from those squares of the coarsest level that it shares with this rank's cells.
  const SquareLayout &layout = *mesh.squares->layout;
  const Point side = layout.grid.sides_at(layout.base_level);
  const Box own = owned_bounds(mesh);
  for (const Lead &lead : mpi::all_gather(leads, comm_of(mesh)).entries)
  {
    const Box box = widened(bounds(lead.path), lead.radius);
    const Point from =
                    Point{std::max(box.lower.x, own.lower.x), std::max(box.lower.y, own.lower.y)} -
                    layout.grid.origin,
                to = Point{std::min(box.upper.x, own.upper.x), std::min(box.upper.y, own.upper.y)} -
                     layout.grid.origin;
    if (from.x >= to.x || from.y >= to.y)
      continue;
    for (unsigned int row = std::max(0.0, from.y / side.y); row < to.y / side.y; ++row)
      for (unsigned int column = std::max(0.0, from.x / side.x); column < to.x / side.x; ++column)
        insert_along(lead, layout, {layout.base_level, column, row});
  }
}

void RefinedSquares::insert(SquareId id)
{
  while (keys.insert(id.key()).second && id.level > 0)
    id = id.parent();
}

/// Inserts what it takes for all of a square to reach this level.
void RefinedSquares::insert_within(const SquareId &id, unsigned int level)
{
  insert(id.ancestor(std::min(id.level, level - 1)));
  for (unsigned int k = 0; k < 4 && id.level + 1 < level; ++k)
    insert_within(id.child(k), level);
}

void RefinedSquares::insert_along(const Lead &lead, const SquareLayout &layout, const SquareId &id)
{
  if (id.level >= lead.level || distance(lead.path, layout.grid.centre(id)) >
                                    lead.radius + 0.5 * norm(layout.grid.sides_at(id.level)))
    return;
  if (!contains(id))
  {
    const std::optional<SquareLayout::Root> root = layout.root_of(id);
    if (root ? id.level >= root->id.level + most_levels : !layout.must_be_refined(id))
      return;
    insert(id);
  }
  for (unsigned int k = 0; k < 4; ++k)
    insert_along(lead, layout, id.child(k));
}

bool RefinedSquares::flag(const Flags &flags, const Mesh &mesh, SquareForest<2> &forest) const
{
  // Four siblings follow each other along the Z-curve.
  const std::vector<Square> &squares = mesh.squares->cells;
  std::unordered_set<std::uint64_t> coarsened;
  for (unsigned int c = 0; c + 3 < n_owned_cells(mesh); ++c)
    if (const SquareId &id = squares[c].id; id.level > squares[c].root_level &&
                                            id.parent().child(0).key() == id.key() &&
                                            id.parent().child(3).key() == squares[c + 3].id.key() &&
                                            !contains(id.parent()) && flags.may_coarsen({c, c + 4}))
      coarsened.insert(id.parent().key());
  return forest.flag(
      [&](const SquareId &id)
      {
        return contains(id)                                             ? Flag::refine
               : id.level > 0 && coarsened.count(id.parent().key()) > 0 ? Flag::coarsen
                                                                        : Flag::keep;
      });
}

void RefinedSquares::refine_all(SquareForest<2> &forest) const
{
  while (forest.flag([&](const SquareId &id) { return contains(id) ? Flag::refine : Flag::keep; }))
    forest.execute();
}
} // namespace dwe
