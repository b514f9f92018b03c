#include "small_case.h"

#include <dwe/adaptivity/deal_ii.h>
#include <dwe/simulation/simulation.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

namespace dwe::testing
{
namespace
{
/// What deal.II's tools have made of the last view.
struct Findings
{
  double level_error = HUGE_VAL, volume = 0;
  unsigned int n_views = 0;
} findings;

/// The case's level, which is linear in the map's coordinates.
double exact_level(const dealii::Point<2> &point)
{
  return 100.5 - (point[0] - 400000) / 100 + (point[1] - 6000000) / 200;
}

/// Measures the view with VectorTools, and asks for fine cells in the west.
class Measuring : public ErrorIndicator
{
public:
  explicit Measuring(const Options & /*options*/) {}

  void estimate(const FiniteElementView &view, dealii::Vector<float> &criteria) override
  {
    namespace VectorTools = dealii::VectorTools;
    const auto quadrature =
        view.dof_handler.get_fe().reference_cell().get_gauss_type_quadrature<2>(2);
    const auto integrate = [&](const FiniteElementView::Vector &vector,
                               const dealii::Function<2> &function, VectorTools::NormType norm)
    {
      dealii::Vector<double> by_cell(view.triangulation.n_active_cells());
      VectorTools::integrate_difference(view.mapping, view.dof_handler, vector, function, by_cell,
                                        quadrature, norm);
      return VectorTools::compute_global_error(view.triangulation, by_cell, norm);
    };
    findings = {integrate(view.level, dealii::ScalarFunctionFromFunctionObject<2>(exact_level),
                          VectorTools::Linfty_norm),
                -integrate(view.depth, dealii::Functions::ZeroFunction<2>(), VectorTools::mean),
                findings.n_views + 1};
    for (const auto &cell : view.triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && view.mapping.get_vertices(cell)[0][0] < 400020)
        criteria[cell->active_cell_index()] = 1;
  }
};

class View : public ::testing::TestWithParam<const char *>
{
protected:
  static void SetUpTestSuite() { refinement_indicators().add<Measuring>({"measuring", "", {}}); }

  /// Opens the case over a plane bed that lies at the level @p bed in the west.
  Simulation open(const std::string &bed)
  {
    mpi::start();
    RunOptions options;
    options.case_file = scratch.write(
        "case.prm", "subsection Mesh\n set Rectangle = 400000, 6000000, 400080, 6000040\n"
                    " set Subdivisions = 8, 4\nend\n");
    options.overrides = {std::string("Mesh/Cells=") + GetParam(),
                         "Terrain/Elevation=" + bed + " + (y - 6000000) / 200",
                         "Friction/Coefficient=0.03",
                         "Initial condition/Level=100.5 - (x - 400000) / 100 + (y - 6000000) / 200",
                         "Time/End=1",
                         "Adaptivity/Levels=1",
                         "Adaptivity/Indicator=measuring"};
    options.communicator = MPI_Comm_c2f(MPI_COMM_WORLD);
    options.writing = RunOptions::Writing::never;
    options.silent = true;
    findings = {};
    return Simulation(options);
  }

  Scratch scratch;
};
INSTANTIATE_TEST_SUITE_P(, View, ::testing::Values("triangles", "squares"));
} // namespace

TEST_P(View, GivesVectorToolsTheLevelAtMapCoordinatesAndFollowsTheFlags)
{
  const Simulation flood = open("90");
  EXPECT_EQ(findings.n_views, 2U);
  EXPECT_LT(findings.level_error, 1e-8);
  const std::size_t n_first = GetParam() == std::string("squares") ? 32 : 64;
  EXPECT_GT(flood.now().unknowns, 3 * n_first);
  EXPECT_LT(flood.now().unknowns, 3 * n_first * 5 / 2);
}

TEST_P(View, HasADepthWithTheTrueVolumeWhereTheShoreCutsTheCells)
{
  // The water is a wedge that is 0.43 m deep, 43 m long and 40 m wide.
  open("100.07");
  EXPECT_NEAR(findings.volume, 0.43 * 43 / 2 * 40, 1e-5);
}
} // namespace dwe::testing
