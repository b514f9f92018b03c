#pragma once

#include <dwe/schemes/scheme.h>

#include <random.h>

#include <numeric>

namespace dwe::testing
{
using Method = Settings::Discretization::Scheme;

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

  /// With random water: wet, cut and nearly dry nodes.
  Scheme &make()
  {
    scheme = make_scheme(*problem, whole_patch(mesh), Placement(*problem, mesh.get()));
    for (unsigned int node = 0; node < scheme->n_nodes(); ++node)
      for (unsigned int i = 0; i < scheme->block; ++i)
        scheme->v[scheme->block * node + i] =
            i == node % scheme->block ? random.magnitude(0.002, 1) : random.uniform(-0.6, 1);
    scheme->forcing().begin_step(0, 1, scheme->v, std::vector<double>(scheme->v.size()));
    scheme->set_time(0, 0);
    evaluate();
    return *scheme;
  }

  void evaluate() const
  {
    Indices all(scheme->n_nodes());
    std::iota(all.begin(), all.end(), 0);
    for (const unsigned int node : all)
      scheme->update_storage(node);
    scheme->evaluate(all, true);
    for (const unsigned int node : all)
      scheme->update_loss(node);
  }

  Random random;
  Settings settings;
  std::shared_ptr<Mesh> mesh = std::make_shared<Mesh>();
  std::unique_ptr<Problem> problem;
  std::unique_ptr<Scheme> scheme;
};
} // namespace dwe::testing
