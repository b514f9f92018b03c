#include <dwe/schemes/term.h>

#include <gtest/gtest.h>
#include <rough.h>

namespace dwe::testing
{
namespace
{
void use_mesh_loop(Rough &rough)
{
  rough.settings.solver.assembly = Settings::Solver::Assembly::mesh_loop;
}

/// Deals the faces of the west and east sides to one boundary of each type.
void use_every_boundary_type(Rough &rough)
{
  Settings &settings = rough.settings;
  settings.boundaries.clear();
  const std::map<std::string, FieldPtr> values{{"discharge", constant_field(2)},
                                               {"flux", constant_field(-0.01)},
                                               {"level", constant_field(1000.5)},
                                               {"depth", formula_field("(y - 6000017) / 50")},
                                               {"normal depth", constant_field(0.02)},
                                               {"critical depth", nullptr},
                                               {"rating curve", nullptr},
                                               {"wall", nullptr}};
  for (const PluginInfo &type : boundary_conditions().list())
    settings.boundaries.push_back({type.name, {}, type.name, values.at(type.name), {}});
  settings.boundaries.back().options.entries["Value"] = rating_curve;

  std::size_t n_faces = 0;
  for (Mesh::Cell &cell : rough.mesh->cells)
    for (int &boundary : cell.boundary)
      if (boundary != Mesh::no_boundary)
        boundary = n_faces++ % settings.boundaries.size();
  ASSERT_GE(n_faces, settings.boundaries.size());
  rough.problem = std::make_unique<Problem>(settings);
  rough.problem->set_scales({});
}

void expect_equal_to_rounding(const std::vector<double> &found, const std::vector<double> &expected)
{
  double largest = 0;
  for (const double entry : expected)
    largest = std::max(largest, std::abs(entry));
  ASSERT_GT(largest, 0.1);
  ASSERT_EQ(found.size(), expected.size());

  // The mesh loop takes differences of beds at 1000 m that the tables take once.
  for (std::size_t k = 0; k < found.size(); ++k)
    ASSERT_NEAR(found[k], expected[k], 1e-12 * largest) << k;
}

/// Calls body(tables, mesh loop, random) on the same random, partly wet state, for every DG form
/// and on the fine terrain, on triangles and on squares.
template <typename Body>
void for_both_assemblies(const Body &body)
{
  unsigned int seed = 0;
  for (const Method method : {Method::cut_cell_dg, Method::dg})
    for (const bool published : {false, true})
      for (const char *const law : {"Manning", "Chezy", "Darcy", "power"})
        for (int trial = 0; trial < 5; ++trial)
        {
          SCOPED_TRACE(++seed);
          Rough rough(method, published, law, seed);
          use_every_boundary_type(rough);
          if (method == Method::cut_cell_dg && !published && (trial == 2 || trial == 4))
            rough.add_fine_terrain();
          if (trial >= 3)
            rough.use_squares();
          Scheme &tables = rough.make();
          for (unsigned int cell = trial; cell < tables.layout.n_nodes; cell += 7)
            std::fill_n(&tables.solution[3 * cell], 3, cell % 2 == 0 ? 0 : 0.2);
          use_mesh_loop(rough);
          const std::unique_ptr<Scheme> loop = rough.make_dry();
          loop->solution = tables.solution;
          Rough::evaluate(tables);
          Rough::evaluate(*loop);
          body(tables, *loop, rough.random);
        }
}

/// a(v; w) = (k H, w), and upwind transport with the velocity (0.3, -0.1).
class Leak : public Term
{
public:
  explicit Leak(const Options & /*options*/) {}

  static constexpr double rate = 0.01;

  void add_cell(const WetCell &cell, std::array<WetCell::Number, 3> &residual) const override
  {
    for (const auto &q : cell.points)
      for (unsigned int i = 0; i < 3; ++i)
        residual[i] += rate * q.depth * q.shape_values[i] * q.JxW;
  }

  void add_face(const WetFace &face, std::array<WetFace::Number, 6> &residual) const override
  {
    const double speed = dot(face.normal, {0.3, -0.1});
    for (const auto &q : face.points[speed > 0 ? 0 : 1])
      for (unsigned int i = 0; i < 6; ++i)
        residual[i] += speed * q.depth * q.jump_in_shape_values[i] * q.JxW;
  }
};

void add_leak(Rough &rough)
{
  if (terms().list().empty())
    terms().add<Leak>({"leak", "", {}});
  use_mesh_loop(rough);
  rough.settings.discretization.terms = {"leak"};
}
} // namespace

TEST(Assemblies, HaveTheSameResidualAndJacobian)
{
  for_both_assemblies(
      [](const Scheme &tables, const Scheme &loop, Random & /*random*/)
      {
        const Assembly &fast = *tables.assembly, &general = *loop.assembly;
        ASSERT_TRUE(typeid(fast) != typeid(general));
        expect_equal_to_rounding(loop.net_outflow, tables.net_outflow);
        expect_equal_to_rounding(Rough::dense_jacobian(loop, 30),
                                 Rough::dense_jacobian(tables, 30));
      });
}

TEST(Assemblies, StayTheSameWhenOnlySomeCellsChange)
{
  for_both_assemblies(
      [](Scheme &tables, Scheme &loop, Random &random)
      {
        const Indices changed{0, 17, 18, 31, 49};
        for (const unsigned int cell : changed)
        {
          for (unsigned int i = 3 * cell; i < 3 * cell + 3; ++i)
            loop.solution[i] = tables.solution[i] = random.uniform(-1, 1);
          loop.storage->update(cell);
        }
        loop.assembly->evaluate(changed, Linearization::exact);
        for (const unsigned int cell : Rough::all_nodes(loop))
          loop.update_net_outflow(cell);
        Rough::evaluate(tables);
        expect_equal_to_rounding(loop.net_outflow, tables.net_outflow);
        expect_equal_to_rounding(Rough::dense_jacobian(loop, 30),
                                 Rough::dense_jacobian(tables, 30));
      });
}

TEST(Assemblies, MoveTheSameWaterAlongTheirTangents)
{
  for_both_assemblies(
      [](Scheme &tables, Scheme &loop, Random &random)
      {
        std::vector<double> change(tables.layout.n_unknowns());
        for (double &entry : change)
          entry = random.uniform(-0.01, 0.01);
        Subset all(tables.layout.n_nodes);
        for (const unsigned int cell : Rough::all_nodes(tables))
          all.insert(cell);

        const auto moved = [&](Scheme &scheme)
        {
          scheme.extrapolate(all, change);
          std::vector<double> numbers;
          std::vector<Transfer> transfers;
          for (const unsigned int cell : all.list())
          {
            scheme.assembly->transfers(cell, transfers);
            // The assemblies may list them in any order.
            std::sort(
                transfers.begin(), transfers.end(),
                [](const Transfer &a, const Transfer &b)
                { return std::tie(a.to, a.term, a.moments) < std::tie(b.to, b.term, b.moments); });
            for (const auto &[to, term, moments, discharge] : transfers)
              numbers.insert(numbers.end(), {to == no_index ? -1.0 : 0.01 * to, 1.0 * term,
                                             moments[0], moments[1], moments[2], discharge});
          }
          return numbers;
        };
        expect_equal_to_rounding(moved(loop), moved(tables));
      });
}

TEST(AddedTerm, HasAnExactJacobianOnCutCells)
{
  for (const bool on_squares : {false, true})
  {
    Rough rough(Method::cut_cell_dg, false, "Darcy", 1);
    add_leak(rough);
    if (on_squares)
      rough.use_squares();
    expect_exact_jacobian(rough.make());
  }
}

TEST(AddedTerm, DrainsALakeExponentiallyAndIsBooked)
{
  Rough rough(Method::cut_cell_dg, false, "Darcy", 2);
  add_leak(rough);
  rough.settings.infiltration = {};
  for (Mesh::Cell &cell : rough.mesh->cells)
    cell.boundary.fill(Mesh::no_boundary);
  Scheme &scheme = rough.make();
  scheme.solution = 5;
  Stepper stepper(scheme, rough.state_at_rest(), 0, {1e-6, 0.03, 50});
  const double initial = stepper.volume();
  double booked = 0;
  for (int step = 0; step < 20; ++step)
  {
    ASSERT_TRUE(stepper.attempt({1.0 * step, step + 1.0, 1}).converged);
    stepper.accept();
    booked += stepper.ledger().lost[scheme.forcing->terms.added_terms];
  }
  const double volume = stepper.volume() + stepper.carried_volume();
  EXPECT_NEAR(volume / initial, std::exp(-20 * Leak::rate), 2e-6);
  EXPECT_NEAR((volume + booked) / initial, 1, 1e-13);
}
} // namespace dwe::testing
