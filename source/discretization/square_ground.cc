#include <dwe/base/mpi.h>
#include <dwe/discretization/discretization.h>
#include <dwe/discretization/square_ground.h>
#include <dwe/mesh/part.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/affine_constraints.h>

namespace dwe
{
namespace
{
using DofIndex = dealii::types::global_dof_index;

/// The terrain's interpolant in FE_Q, for one region at a time.
class ContinuousBed
{
public:
  ContinuousBed(const Discretization<2> &discretization, const SquareLayout &layout,
                const Settings &settings, const Ground &ground)
      : vertices(discretization.vertex_layout), grid(layout.grid), settings(settings),
        ground(ground), nodes(vertices.n_nodes)
  {
    const dealii::DoFHandler<2> &dof_handler = discretization.continuous_dof_handler;
    constraints.reinit(dealii::DoFTools::extract_locally_relevant_dofs(dof_handler));
    if (discretization.triangulation->has_hanging_nodes())
      dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);

    for (const auto &cell : dof_handler.active_cell_iterators())
      if (discretization.has_node(cell))
        for (const unsigned int k : cell->vertex_indices())
          nodes[vertices.node_of(cell->vertex_dof_index(k, 0, 0))].point =
              grid.origin + Point{cell->vertex(k)[0], cell->vertex(k)[1]};
  }

  double at(DofIndex dof, const Square &square, unsigned int region)
  {
    const auto *const masters = constraints.get_constraint_entries(dof);
    if (masters == nullptr)
      return sample(dof, square, region);
    double sum = 0;
    for (const auto &[master, weight] : *masters)
      sum += weight * sample(master, square, region);
    return sum;
  }

private:
  struct Node
  {
    Point point;
    unsigned int region = no_index; ///< The region for which the point was last sampled.
    double level = 0;
  };

  double sample(DofIndex dof, const Square &square, unsigned int region)
  {
    Node &node = nodes[vertices.node_of(dof)];
    if (settings.terrain.sample_when_refining)
    {
      if (std::exchange(node.region, region) != region)
        node.level = ground.level(region, node.point);
      return node.level;
    }

    // The bilinear function of the unrefined square.
    const SquareId coarse = square.id.ancestor(square.root_level - settings.mesh.refinements);
    const Point offset = node.point - grid.centre(coarse), sides = grid.sides_at(coarse.level);
    double sum = 0;
    for (const double xi : {-1, 1})
      for (const double eta : {-1, 1})
        sum += (0.5 + xi * offset.x / sides.x) * (0.5 + eta * offset.y / sides.y) *
               ground.level(region, grid.point(coarse, {xi, eta}));
    return sum;
  }

  const NodeLayout &vertices;
  const SquareGrid &grid;
  const Settings &settings;
  const Ground &ground;
  dealii::AffineConstraints<double> constraints;
  std::vector<Node> nodes;
};
} // namespace

Mesh cover_squares(const Discretization<2> &discretization,
                   const std::shared_ptr<const SquareLayout> &layout, const Settings &settings,
                   const Ground &ground, const Mesh &known)
{
  const std::vector<Square> &squares = discretization.own_squares;
  std::vector<Mesh::Cell> cells(squares.size());
  const CellsByKey known_cells(known);
  ContinuousBed bed(discretization, *layout, settings, ground);

  const auto cover = [&](const auto &cell)
  {
    const unsigned int node = discretization.node_of(cell);
    const Square &square = squares[node];
    if (const unsigned int same = known_cells(double(square.id.key())); same != no_index)
    {
      cells[node] = known.cells[same];
      return;
    }
    const unsigned int region = cells[node].region = layout->root_of(square.id).value().region;
    const auto corner = [&](unsigned int k)
    { return bed.at(cell->vertex_dof_index(k, 0, 0), square, region); };
    cells[node].bed = frame::fit({corner(0), corner(1), corner(3), corner(2)});

    // Halfway to the frame's corners lie three points of the square whose mean is its centre.
    for (unsigned int i = 0; i < 3; ++i)
      cells[node].friction[i] =
          ground.friction(region, layout->grid.point(square.id, 0.5 * frame::corners[i]));
  };
  mpi::with_shared_errors(discretization.cell_layout.comm,
                          [&]
                          {
                            for (const auto &cell :
                                 discretization.continuous_dof_handler.active_cell_iterators())
                              if (cell->is_locally_owned() && discretization.has_node(cell))
                                cover(cell);
                          });
  return mesh_of_squares(layout, squares, std::move(cells));
}
} // namespace dwe
