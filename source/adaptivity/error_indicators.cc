#include <dwe/adaptivity/cell_fields.h>
#include <dwe/adaptivity/deal_ii.h>
#include <dwe/adaptivity/error_indicators.h>
#include <dwe/base/block.h>
#include <dwe/cut_cell/cell_storage.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/discretization/scratch_data.h>
#include <dwe/mesh/part.h>

#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace dwe
{
namespace
{
/// A linear mapping that moves the triangulation by an offset.
template <typename Linear>
class ShiftedMapping final : public Linear
{
public:
  template <typename Argument>
  ShiftedMapping(const Argument &argument, const Point &offset)
      : Linear(argument), offset(offset.x, offset.y)
  {
  }

  std::unique_ptr<dealii::Mapping<2>> clone() const override
  {
    return std::make_unique<ShiftedMapping>(*this);
  }

  bool preserves_vertex_locations() const override { return false; }

  using Cell = dealii::Triangulation<2>::cell_iterator;
  using Vertices = decltype(std::declval<Linear>().get_vertices(Cell()));

  Vertices get_vertices(const Cell &cell) const override
  {
    Vertices vertices = Linear::get_vertices(cell);
    for (dealii::Point<2> &vertex : vertices)
      vertex += offset;
    return vertices;
  }

private:
  std::vector<dealii::Point<2>> compute_mapping_support_points(const Cell &cell) const override
  {
    const Vertices vertices = get_vertices(cell);
    return {vertices.begin(), vertices.end()};
  }

  dealii::Point<2> offset;
};

std::unique_ptr<const dealii::Mapping<2>> mapping_to_map(const Discretization<2> &discretization)
{
  if (discretization.shape == CellShape::square)
    return std::make_unique<ShiftedMapping<dealii::MappingQ<2>>>(1U, discretization.origin);
  return std::make_unique<ShiftedMapping<dealii::MappingFE<2>>>(*discretization.continuous_fe,
                                                                discretization.origin);
}

void fill_vectors(const Discretization<2> &discretization, const Flood &flood,
                  FiniteElementView &view)
{
  const Mesh &mesh = *flood.mesh;
  const ScratchData<2> scratch(discretization);
  const auto fill = [&](FiniteElementView::Vector &vector, const auto &function_on)
  {
    vector.reinit(discretization.cell_layout.partitioner);
    for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
      store<3>(scratch.coefficients(function_on(c)), discretization.cell_layout.at(vector, c));
    vector.update_ghost_values();
  };
  fill(view.solution, [&](unsigned int c) { return flood.surface(c); });
  fill(view.level,
       [&](unsigned int c)
       {
         const Corners &bed = mesh.cells[c].bed, &v = flood.surface(c);
         return Corners{bed[0] + v[0], bed[1] + v[1], bed[2] + v[2]};
       });
  fill(view.depth,
       [&](unsigned int c)
       {
         Block<3> unused;
         return flood.signed_depth
                    ? flood.v[c]
                    : linear_inverse(cut_storage(cell_shape(mesh)).moments(flood.v[c], 0, unused));
       });
}

/// Returns the greatest threshold for which the owned cells at or above it have this @p share of
/// the sum of the squared criteria.
double threshold_for(double share, const dealii::Triangulation<2> &triangulation,
                     const dealii::Vector<float> &criteria)
{
  const MPI_Comm comm = triangulation.get_communicator();
  std::vector<double> own;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
      own.push_back(std::abs(criteria[cell->active_cell_index()]));
  const auto sum_from = [&](double threshold)
  {
    double sum = 0;
    for (const double criterion : own)
      sum += criterion >= threshold ? criterion * criterion : 0;
    return mpi::sum(sum, comm);
  };
  const double whole = sum_from(0);
  double low = 0, high = 2 * std::sqrt(whole);
  // Forty halvings are finer than the criteria's single precision.
  for (int halving = 0; halving < 40; ++halving)
  {
    const double middle = 0.5 * (low + high);
    (sum_from(middle) >= share * whole ? low : high) = middle;
  }
  return low;
}
} // namespace

void ErrorIndicator::flag(dealii::Triangulation<2> &triangulation,
                          const dealii::Vector<float> &criteria)
{
  constexpr double refined_share = 0.5, coarsened_share = 0.01;
  const double upper = threshold_for(refined_share, triangulation, criteria),
               lower = threshold_for(1 - coarsened_share, triangulation, criteria);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (const double criterion = std::abs(criteria[cell->active_cell_index()]);
        criterion < lower || criterion == 0)
      cell->set_coarsen_flag();
    else if (criterion >= upper)
      cell->set_refine_flag();
}

void ask_error_indicators(const std::vector<std::unique_ptr<RefinementIndicator>> &indicators,
                          const Discretization<2> &discretization, const Flood &flood, State &state)
{
  std::vector<ErrorIndicator *> asked;
  for (const auto &indicator : indicators)
    if (auto *const of_errors = dynamic_cast<ErrorIndicator *>(indicator.get()))
      asked.push_back(of_errors);
  if (asked.empty())
    return;

  // The flags are taken back below, so the triangulation stays as it is.
  auto &triangulation = const_cast<dealii::Triangulation<2> &>(*discretization.triangulation);
  const auto mapping = mapping_to_map(discretization);
  FiniteElementView view{triangulation,
                         *mapping,
                         discretization.dof_handler,
                         discretization.cell_layout.comm,
                         flood.time,
                         {},
                         {},
                         {}};
  fill_vectors(discretization, flood, view);

  const GhostedVector &levels = state.field(cell_fields::level);
  GhostedVector &greatest = state.field(cell_fields::criterion) = 0,
                &flagged = state.field(cell_fields::flagged_level) = 0;
  for (ErrorIndicator *const indicator : asked)
  {
    dealii::Vector<float> criteria(triangulation.n_active_cells());
    indicator->estimate(view, criteria);
    indicator->flag(triangulation, criteria);
    for (const auto &cell : triangulation.active_cell_iterators())
    {
      if (cell->is_locally_owned() && discretization.has_node(cell))
      {
        const unsigned int c = discretization.node_of(cell);
        const int change = cell->refine_flag_set() ? 1 : cell->coarsen_flag_set() ? -1 : 0;
        flagged[c] = std::max(flagged[c], levels[c] + change);
        greatest[c] = std::max<double>(greatest[c], criteria[cell->active_cell_index()]);
      }
      cell->clear_refine_flag();
      cell->clear_coarsen_flag();
    }
  }
}
} // namespace dwe
