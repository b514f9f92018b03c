#include <dwe/base/format.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/cut_cell/quadrature_generator.h>
#include <dwe/mesh/ground.h>
#include <dwe/schemes/space.h>

#include <limits>

namespace dwe
{
namespace
{
/// The case's water at the start.
class InitialWater
{
public:
  InitialWater(const Settings &settings, const Mesh &mesh) : settings(settings), mesh(mesh)
  {
    for (unsigned int region = 0; region < mesh.regions.size(); ++region)
    {
      const FieldPtr own = zone_initial_level(settings, mesh, region);
      levels.push_back((own ? own : settings.initial.level).get());
    }
  }

  bool given_by_depth(unsigned int c) const
  {
    return level(c) == nullptr && settings.initial.depth;
  }

  double depth(const Point &point) const
  {
    const double value = settings.initial.depth->value(point, settings.time.start);
    if (value < 0)
      throw InputError(
          settings.initial.depth->origin,
          "the initial depth is " + show(value) + " at " + show(point),
          "Write max(0, ...) round a formula, or give a Level, which may lie below the bed.");
    return value;
  }

  /// Negative where a level lies below the bed.
  Corners at_corners(unsigned int c) const
  {
    Corners v{};
    for (unsigned int i = 0; i < 3; ++i)
      if (level(c) != nullptr)
        v[i] = level(c)->value(mesh.corner(c, i), settings.time.start) - mesh.cells[c].bed[i];
      else if (settings.initial.depth)
        v[i] = depth(mesh.corner(c, i));
    return v;
  }

private:
  const Field *level(unsigned int c) const { return levels[mesh.cells[c].region]; }

  const Settings &settings;
  const Mesh &mesh;
  std::vector<const Field *> levels;
};

/// Quadratures for a function that has a kink along a front, which may cross a cell anywhere.
class FrontQuadrature
{
public:
  /// Calls add(lambda, weight, f) on both sides of the shore of @p v.
  template <typename Function, typename Add>
  void integrate(const Corners &v, const Function &f, const Add &add)
  {
    unsigned int positive = 0;
    const std::array<Corners, 7> probes{{{1, 0, 0},
                                         {0, 1, 0},
                                         {0, 0, 1},
                                         {0, .5, .5},
                                         {.5, 0, .5},
                                         {.5, .5, 0},
                                         {1. / 3, 1. / 3, 1. / 3}}};
    for (const Corners &lambda : probes)
      positive += f(lambda) > 0 ? 1 : 0;
    QuadratureGenerator &generator = positive == 0 || positive == probes.size() ? smooth : fine;
    generator.generate(v);
    for (const Quadrature *side :
         {&generator.get_wet_quadrature(), &generator.get_dry_quadrature()})
      for (const QuadraturePoint &point : *side)
        add(point.lambda, point.weight, f(point.lambda));
  }

private:
  QuadratureGenerator smooth{1};
  QuadratureGenerator fine{6};
};

class DgSpace final : public Space
{
public:
  DgSpace(const Problem &problem, const Mesh &mesh) : problem(problem), mesh(mesh) {}

  std::size_t n_nodes() const override { return mesh.cells.size(); }
  std::size_t n_unknowns() const override { return 3 * mesh.cells.size(); }

  std::vector<double> initial_values() const override
  {
    const InitialWater water(problem.settings, mesh);
    FrontQuadrature quadrature;
    std::vector<double> v(n_unknowns());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    {
      Corners x = water.at_corners(c);
      if (water.given_by_depth(c) && problem.settings.initial.depth->varies_in_space())
      {
        Corners moments{};
        quadrature.integrate(
            {}, [&](const Corners &lambda) { return water.depth(mesh.point(c, lambda)); },
            [&](const Corners &lambda, double weight, double depth)
            {
              for (unsigned int i = 0; i < 3; ++i)
                moments[i] += weight * depth * lambda[i];
            });
        x = Moments(0).linear_inverse(moments);
        if (lowest(x) < 0 &&
            problem.settings.discretization.scheme == Settings::Discretization::Scheme::cut_cell_dg)
          x = Moments(std::max(problem.regularization.slope_storage, 1e-6)).inverse(moments, x);
      }
      if (highest(x) <= problem.regularization.dry_depth)
        x.fill(problem.regularization.dry_depth);
      store<3>(x, &v[3 * c]);
    }
    return v;
  }

  void present(const std::vector<double> &v, const Indices &nodes, Flood &flood) const override
  {
    flood.changed = nodes;
    for (const unsigned int c : nodes)
      flood.v[c] = load<3>(&v[3 * c]);
  }

private:
  const Problem &problem;
  const Mesh &mesh;
};

class VoronoiSpace final : public Space
{
public:
  VoronoiSpace(const Problem &problem, const Mesh &mesh)
      : problem(problem), mesh(mesh), beds(lowest_beds(mesh)), around(corners_at_vertices(mesh))
  {
  }

  std::size_t n_nodes() const override { return mesh.vertices.size(); }
  std::size_t n_unknowns() const override { return mesh.vertices.size(); }

  std::vector<double> initial_values() const override
  {
    // A vertex on the edge of a zone takes the mean of the water on its lowest ground.
    const InitialWater water(problem.settings, mesh);
    std::vector<double> v(n_unknowns()), area(v.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    {
      const Corners depth = water.at_corners(c);
      for (unsigned int i = 0; i < 3; ++i)
        if (const unsigned int node = mesh.cells[c].vertices[i]; mesh.cells[c].bed[i] == beds[node])
        {
          area[node] += mesh.area(c);
          v[node] += mesh.area(c) / area[node] *
                     (std::max(depth[i], problem.regularization.dry_depth) - v[node]);
        }
    }
    return v;
  }

  void present(const std::vector<double> &v, const Indices &nodes, Flood &flood) const override
  {
    IndexSet cells(mesh.cells.size());
    for (const unsigned int node : nodes)
      for (const unsigned int corner : around[node])
        cells.insert(corner / 3);
    cells.list(flood.changed);
    for (const unsigned int c : flood.changed)
      flood.v[c] = interpolant(v, mesh.cells[c]);
  }

private:
  /// The paper's P1 interpolant, except that water does not climb toward a dry vertex on a bank.
  Corners interpolant(const std::vector<double> &v, const Mesh::Cell &cell) const
  {
    Corners depth;
    for (unsigned int i = 0; i < 3; ++i)
      depth[i] = v[cell.vertices[i]] - (cell.bed[i] - beds[cell.vertices[i]]);
    const unsigned int deepest = std::max_element(depth.begin(), depth.end()) - depth.begin();
    if (depth[deepest] <= 0)
      return {};
    for (unsigned int i = 0; i < 3; ++i)
      if (depth[i] < 0.01 * depth[deepest])
        depth[i] = std::min(depth[i], depth[deepest] + (cell.bed[deepest] - cell.bed[i]));
    return depth;
  }

  const Problem &problem;
  const Mesh &mesh;
  std::vector<double> beds;
  Lists<unsigned int> around;
};
} // namespace

std::unique_ptr<Space> make_space(const Problem &problem, const Mesh &mesh)
{
  if (problem.settings.discretization.scheme == Settings::Discretization::Scheme::finite_volume)
    return std::make_unique<VoronoiSpace>(problem, mesh);
  return std::make_unique<DgSpace>(problem, mesh);
}

double greatest_initial_depth(const Settings &settings, const Mesh &mesh)
{
  const InitialWater water(settings, mesh);
  double greatest = 0;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    greatest = std::max(greatest, highest(water.at_corners(c)));
  return greatest;
}

double l2_error(const Flood &flood, const Field &exact_depth)
{
  const Mesh &mesh = *flood.mesh;
  FrontQuadrature quadrature;
  double sum = 0;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    quadrature.integrate(
        flood.v[c],
        [&](const Corners &lambda) { return exact_depth.value(mesh.point(c, lambda), flood.time); },
        [&](const Corners &lambda, double weight, double exact)
        {
          const double error = flood.depth(c, lambda) - exact;
          sum += mesh.area(c) * weight * error * error;
        });
  return std::sqrt(sum);
}

std::vector<double> lowest_beds(const Mesh &mesh)
{
  std::vector<double> beds(mesh.vertices.size(), std::numeric_limits<double>::infinity());
  for (const Mesh::Cell &cell : mesh.cells)
    for (unsigned int i = 0; i < 3; ++i)
      beds[cell.vertices[i]] = std::min(beds[cell.vertices[i]], cell.bed[i]);
  return beds;
}

Lists<unsigned int> corners_at_vertices(const Mesh &mesh)
{
  return Lists<unsigned int>::collect(mesh.vertices.size(),
                                      [&](const auto &add)
                                      {
                                        for (unsigned int corner = 0;
                                             corner < 3 * mesh.cells.size(); ++corner)
                                          add(mesh.cells[corner / 3].vertices[corner % 3], corner);
                                      });
}
} // namespace dwe
