#pragma once

#include <dwe/discretization/discretization.h>
#include <dwe/domain/domain.h>
#include <dwe/schemes/dg/tilt_control.h>
#include <dwe/schemes/dg/tilt_damping.h>
#include <dwe/solvers/stepper.h>
#include <dwe/subgrid/fine_terrain.h>

#include <gtest/gtest.h>
#include <random.h>

#include <numeric>

namespace dwe::testing
{
using Method = Settings::Discretization::Scheme;

inline const Options::Entry rating_curve{
    "table", {}, nullptr, {{1000, 0}, {1000.7, 3}, {1002, 40}}};

/// A small scheme on a jittered mesh with a rough bed and uneven friction, at map coordinates. The
/// west side has a given depth, the east side critical outflow, and the soil takes water.
struct Rough
{
  static constexpr unsigned int n = 5;
  static constexpr double size = 10;
  static constexpr Point origin{4e5, 6e6};

  Rough(Method method, bool published, const std::string &law, unsigned int seed) : random(seed)
  {
    settings.discretization = {method, published, 10};
    settings.friction.law = law;
    settings.friction.options.entries = {{"Alpha", {"1.3", {}}}, {"Gamma", {"0.7", {}}}};
    settings.boundaries = {{"west", {}, "depth", formula_field("(y - 6000017) / 50"), {}},
                           {"east", {}, "critical depth", nullptr, {}}};
    settings.infiltration = {Settings::Infiltration::Model::constant, constant_field(1e-3), nullptr,
                             nullptr};
    settings.regularization = {0.01, 0.1, 0, 1e-3, 0.01};
    settings.time.end = 100;
    make_mesh(method != Method::finite_volume, law == "Manning" ? 0.04 : 20);
    problem = std::make_unique<Problem>(settings);
    problem->set_scales({});
  }

  /// Rows of near-equilateral triangles, which stay Delaunay under the jitter.
  void make_mesh(bool jitter, double friction)
  {
    std::vector<double> beds;
    for (unsigned int j = 0; j <= n; ++j)
      for (unsigned int i = 0; i <= n; ++i)
      {
        const double shake = jitter ? 0.2 : 0.05;
        mesh->vertices.push_back(origin + size * Point{i - 0.5 * j + random.uniform(-shake, shake),
                                                       0.87 * j + random.uniform(-shake, shake)});
        beds.push_back(1000 + random.uniform(0, 0.6));
      }
    for (unsigned int j = 0; j < n; ++j)
      for (unsigned int i = 0; i < n; ++i)
      {
        const unsigned int a = j * (n + 1) + i, d = a + n + 1;
        mesh->cells.push_back({{a, a + 1, d + 1}, {}, {}, {-1, i == n - 1 ? 1 : -1, -1}});
        mesh->cells.push_back({{a, d + 1, d}, {}, {}, {-1, -1, i == 0 ? 0 : -1}});
      }
    for (Mesh::Cell &cell : mesh->cells)
    {
      const double step = random.uniform(0, 1) < 0.2 ? random.uniform(0, 0.5) : 0;
      for (unsigned int i = 0; i < 3; ++i)
      {
        cell.bed[i] = beds[cell.vertices[i]] + step;
        cell.friction[i] = friction * random.uniform(0.5, 2);
      }
    }
  }

  /// Raises the middle row of vertices to a crest, with a breakline along it.
  void add_crest()
  {
    const Segment crest{mesh->vertices[2 * (n + 1)], mesh->vertices[3 * (n + 1) - 1]};
    settings.mesh.breaklines.lines = {{crest.from, crest.to}};
    settings.mesh.breaklines.levels = {{crest.from, 1000.9}, {crest.to, 1000.9}};
    for (unsigned int vertex = 2 * (n + 1); vertex + 1 < 3 * (n + 1); ++vertex)
      mesh->breaklines.push_back({mesh->vertices[vertex], mesh->vertices[vertex + 1]});
    for (Mesh::Cell &cell : mesh->cells)
      for (unsigned int i = 0; i < 3; ++i)
        cell.bed[i] += cell.vertices[i] / (n + 1) == 2 ? 0.9 : 0;
  }

  /// A culvert across the whole mesh.
  void add_culvert()
  {
    Settings::Structure &culvert = settings.structures.emplace_back();
    culvert.type = "culvert";
    culvert.location.lines = {{mesh->centre(12), mesh->centre(36)}};
    culvert.options.entries["Inlet invert"].text = culvert.options.entries["Outlet invert"].text =
        "999.9";
    for (const PluginInfo &type : structure_types().list())
      for (const PluginKey &key : type.keys)
        culvert.options.entries.insert(
            {key.name, {key.name == "Diameter" ? "4" : key.default_value, {}}});
  }

  /// Puts bumps and uneven friction inside the cells.
  void add_fine_terrain()
  {
    const double friction = mesh->cells[0].friction[0];
    settings.terrain.elevation = formula_field("1000.3 + 0.3 * sin(x / 1.3) * cos(y / 0.9)");
    settings.friction.coefficient =
        formula_field(std::to_string(friction) + " * (1.5 + sin(x + y))");
    mesh->regions.resize(1);
    add_subgrid(*mesh, std::make_shared<FineTerrain>(settings, *mesh, problem->law, 1));
    problem->has_pools = true;
  }

  /// Takes 6 by 6 squares for the mesh, of which 6 are divided, so that faces hang. The boundaries
  /// take turns along the west and east sides. A block gives the bed steps.
  void use_squares()
  {
    const auto box = [](Point low, Point high)
    {
      Settings::Location location;
      location.geometry.polygons = {{{origin + low, origin + Point{high.x, low.y}, origin + high,
                                      origin + Point{low.x, high.y}},
                                     {}}};
      return location;
    };
    settings.mesh.squares = true;
    settings.mesh.rectangle = {origin, origin + Point{6 * size, 6 * size}};
    settings.mesh.size = size;
    settings.terrain.subgrid = mesh->subgrid ? 1.25 : 0;
    if (!mesh->subgrid)
    {
      settings.terrain.elevation = formula_field("1000.3 + 0.3 * sin(x / 7) * cos(y / 5)");
      settings.friction.coefficient =
          formula_field(std::to_string(mesh->cells[0].friction[0]) + " * (1.5 + sin(x / 9))");
    }
    settings.zones.resize(2);
    settings.zones[0].location = box({1, 11}, {19, 39});
    settings.zones[0].mesh_size = size / 2;
    settings.zones[1].location = box({20, 20}, {40, 30});
    settings.zones[1].raise_by = constant_field(0.2);
    for (unsigned int k = 0; k < 12; ++k)
    {
      const Point start = origin + size * Point{6.0 * (k % 2), std::floor(k / 2.0)};
      settings.boundaries[k % settings.boundaries.size()].location.geometry.lines.push_back(
          {start, start + Point{0, size}});
    }
    problem = std::make_unique<Problem>(settings);
    problem->set_scales({});

    Notes notes;
    domain = make_square_domain({*problem, MPI_COMM_SELF, notes});
    problem->has_pools = domain->first.subgrid_spacing > 0;
    discretization = &domain->distribute({}, {}).discretization;
    offline_data.emplace(*discretization);
  }

  /// The scheme that the settings ask for, on dry ground at t = 0.
  std::unique_ptr<Scheme> make_dry()
  {
    if (discretization == nullptr)
    {
      discretization = &triangles.emplace(distribute(mesh, {}, MPI_COMM_SELF), MPI_COMM_SELF);
      offline_data.emplace(*discretization);
      Notes notes;
      approaches = place_structures(*problem, *mesh, notes);
    }
    const NodeLayout &nodes = problem->has_voronoi_cells() ? discretization->vertex_layout
                                                           : discretization->pool_layout();
    State &state =
        states.emplace_back(LocalCells{discretization->mesh, &nodes}, nodes.block, MPI_COMM_SELF);
    auto made = std::make_unique<Scheme>(
        *problem, *discretization, *offline_data,
        domain ? Placement::on_squares(*problem, *discretization->mesh, approaches)
               : Placement::on_triangles(*problem, *mesh, approaches, MPI_COMM_SELF),
        state);
    made->forcing->begin_step(0, 1, {}, made->solution, [](unsigned int) { return false; });
    made->set_time(0, 0);
    return made;
  }

  /// With random water: wet, cut and nearly dry nodes.
  Scheme &make()
  {
    scheme = make_dry();
    const unsigned int block = scheme->layout.block;
    for (unsigned int node = 0; node < scheme->layout.n_nodes; ++node)
      for (unsigned int i = 0; i < block; ++i)
        scheme->solution[block * node + i] =
            i == node % block ? random.magnitude(0.002, 1) : random.uniform(-0.6, 1);
    scheme->set_time(0, 0);
    evaluate(*scheme);
    return *scheme;
  }

  static Indices all_nodes(const Scheme &of)
  {
    Indices all(of.layout.n_nodes);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  static void evaluate(Scheme &of)
  {
    for (const unsigned int node : all_nodes(of))
      of.storage->update(node);
    of.assembly->evaluate(all_nodes(of), Linearization::exact);
    for (const unsigned int node : all_nodes(of))
      of.update_net_outflow(node);
  }

  /// The derivative of m + weight N, by rows.
  static std::vector<double> dense_jacobian(const Scheme &of, double weight)
  {
    const unsigned int b = of.layout.block;
    const std::size_t size = of.layout.n_unknowns();
    std::vector<double> matrix(size * size);
    for (const unsigned int node : all_nodes(of))
    {
      const auto others = of.neighbours[node];
      std::vector<double> blocks(b * b * (others.size() + 1));
      of.linearize(node, weight, blocks.data());
      for (unsigned int k = 0; k < blocks.size(); ++k)
      {
        const unsigned int slot = k / (b * b), column = slot == 0 ? node : others[slot - 1];
        matrix[(b * node + k / b % b) * size + b * column + k % b] = blocks[k];
      }
    }
    return matrix;
  }

  /// Returns the state of the scheme that was made last, with that scheme's solution.
  State &state_at_rest()
  {
    states.back().solution() = scheme->solution;
    return states.back();
  }

  Random random;
  Settings settings;
  std::shared_ptr<Mesh> mesh = std::make_shared<Mesh>();
  std::unique_ptr<Problem> problem;
  std::vector<Approach> approaches;
  std::unique_ptr<Domain> domain;
  std::optional<Discretization<2>> triangles;
  const Discretization<2> *discretization = nullptr;
  std::list<State> states;
  std::optional<OfflineData<2>> offline_data;
  std::unique_ptr<Scheme> scheme;
};

/// Compares the Jacobian of an evaluated scheme with central differences.
inline void expect_exact_jacobian(Scheme &scheme)
{
  const double weight = 3, h = 1e-7;
  const std::size_t n = scheme.layout.n_unknowns();
  const std::vector<double> matrix = Rough::dense_jacobian(scheme, weight);
  for (std::size_t j = 0; j < n; ++j)
  {
    if (scheme.is_imposed(j / scheme.layout.block))
      continue;
    std::vector<double> difference(n);
    const double value = scheme.solution[j];
    for (const double sign : {1, -1})
    {
      scheme.solution[j] = value + sign * h;
      Rough::evaluate(scheme);
      for (std::size_t i = 0; i < n; ++i)
        difference[i] += sign * (scheme.moments[i] + weight * scheme.net_outflow[i]) / (2 * h);
    }
    scheme.solution[j] = value;
    for (std::size_t i = 0; i < n; ++i)
      ASSERT_NEAR(matrix[i * n + j], difference[i], 1e-4 + 1e-6 * std::abs(difference[i]))
          << i << ' ' << j;
  }
}
} // namespace dwe::testing
