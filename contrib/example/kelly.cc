// The solver with Kelly's indicator, as in deal.II's step-6 and step-40. It needs squares, and
// takes the arguments of dwe_solver: kelly well.prm
#include <dwe/adaptivity/deal_ii.h>
#include <dwe/simulation/simulation.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/grid_refinement.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/error_estimator.h>

#include <iostream>

namespace
{
using namespace dealii;

class Kelly : public dwe::ErrorIndicator
{
public:
  explicit Kelly(const dwe::Options &options) : n_cells(unsigned(options.number("Cells", 1, 1e9)))
  {
  }

  /// Estimates the error from the jumps of the level's slope, and writes both to kelly.vtu.
  void estimate(const dwe::FiniteElementView &view, Vector<float> &criteria) override
  {
    KellyErrorEstimator<2>::estimate(view.mapping, view.dof_handler, QGauss<1>(2), {}, view.level,
                                     criteria);
    DataOut<2> data_out;
    data_out.attach_dof_handler(view.dof_handler);
    data_out.add_data_vector(view.depth, "depth");
    data_out.add_data_vector(criteria, "kelly", DataOut<2>::type_cell_data);
    data_out.build_patches(view.mapping);
    data_out.write_vtu_in_parallel("kelly.vtu", view.communicator);
  }

  /// Refines three tenths of the cells and coarsens a few, aiming at a number of cells.
  void flag(Triangulation<2> &triangulation, const Vector<float> &criteria) override
  {
    parallel::distributed::GridRefinement::refine_and_coarsen_fixed_number(
        dynamic_cast<parallel::distributed::Triangulation<2> &>(triangulation), criteria, 0.3, 0.03,
        n_cells);
  }

private:
  unsigned int n_cells;
};
} // namespace

int main(int argc, char **argv)
try
{
  dwe::refinement_indicators().add<Kelly>(
      {"kelly", "Kelly's indicator.", {{"Cells", "1000", "About how many there are to be."}}});
  return dwe::run_command_line(argc, argv);
}
catch (const std::exception &error)
{
  std::cerr << "Error: " << error.what() << '\n';
  return 1;
}
