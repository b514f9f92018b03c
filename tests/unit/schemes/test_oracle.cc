// The DG forms assembled the plain deal.II way, point by point from the formulas in doc/method.md,
// with no tables, no cutting and no shared code. Kinks are resolved by brute force.
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/meshworker/mesh_loop.h>

#include <gtest/gtest.h>
#include <rough.h>

namespace dwe::testing
{
namespace
{
using Gradient = dealii::Tensor<1, 2>;
using CellIterator = dealii::DoFHandler<2>::active_cell_iterator;

/// One cell's fields at one point.
struct Trace
{
  double bed = 0, v = 0;
  Gradient bed_gradient, v_gradient;
};

class Oracle
{
public:
  Oracle(const Rough &rough, double alpha, double gamma)
      : net_outflow(rough.scheme->solution.size()), rough(rough), alpha(alpha), gamma(gamma),
        cut(rough.settings.discretization.scheme == Method::cut_cell_dg),
        published(rough.settings.discretization.published),
        cell_values(mapping, element, dealii::QIteratedSimplex<2>(dealii::QGaussSimplex<2>(2), 64),
                    dealii::update_values | dealii::update_gradients | dealii::update_JxW_values),
        face_values(mapping, element, dealii::QIterated<1>(dealii::QGauss<1>(2), 2000),
                    dealii::update_values | dealii::update_gradients | dealii::update_JxW_values |
                        dealii::update_normal_vectors | dealii::update_quadrature_points)
  {
    dealii::DoFHandler<2> dofs(*rough.discretization->triangulation);
    dofs.distribute_dofs(element);
    for (const CellIterator &cell : dofs.active_cell_iterators())
      add_cell(cell);

    using namespace dealii::MeshWorker;
    const int nothing = 0;
    mesh_loop(
        dofs.begin_active(), dofs.end(), std::function<void(const CellIterator &, int &, int &)>(),
        [](const int &) {}, nothing, nothing,
        assemble_boundary_faces | assemble_own_interior_faces_once,
        [this](const CellIterator &cell, unsigned int face, int &, int &)
        {
          face_values.reinit(cell, face);
          add_boundary(cell->index(), this->rough.mesh->cells[cell->index()].boundary[face]);
        },
        [this](const CellIterator &cell, unsigned int f, unsigned int sf, const CellIterator &other,
               unsigned int nf, unsigned int nsf, int &, int &)
        {
          face_values.reinit(cell, f, sf, other, nf, nsf);
          add_interior(cell->index(), other->index());
        },
        1, 1);
  }

  std::vector<double> net_outflow;

private:
  Trace trace(const dealii::FEValuesBase<2> &values, unsigned int c, unsigned int q) const
  {
    Trace t;
    for (unsigned int i = 0; i < 3; ++i)
    {
      const double bed = rough.mesh->cells[c].bed[i] - 1000, v = rough.scheme->solution[3 * c + i];
      t.bed += bed * values.shape_value(i, q);
      t.v += v * values.shape_value(i, q);
      t.bed_gradient += bed * values.shape_grad(i, q);
      t.v_gradient += v * values.shape_grad(i, q);
    }
    return t;
  }

  double level(const Trace &t) const { return t.bed + (cut ? std::max(0.0, t.v) : t.v); }
  Gradient gradient(const Trace &t) const
  {
    return cut && published && t.v < 0 ? t.bed_gradient : t.bed_gradient + t.v_gradient;
  }
  double nu(double depth) const { return rough.problem->regularization.nu(depth).value; }

  double conductivity(unsigned int c) const
  {
    double sum = 0;
    for (const double coefficient : rough.mesh->cells[c].friction)
      sum += rough.problem->law->conductivity(coefficient) / 3;
    return sum;
  }

  double mobility(double depth, const Gradient &g) const
  {
    const double epsilon = rough.problem->regularization.gradient_epsilon;
    return std::pow(std::max(0.0, depth), alpha) *
           std::pow(published ? g.norm() + epsilon : std::hypot(g.norm(), epsilon), gamma - 1);
  }

  void add_cell(const CellIterator &cell)
  {
    const unsigned int c = cell->index();
    cell_values.reinit(cell);
    conveyances.push_back(0);
    for (const unsigned int q : cell_values.quadrature_point_indices())
    {
      const Trace t = trace(cell_values, c, q);
      conveyances.back() += std::pow(nu(t.v), alpha) * cell_values.JxW(q) / rough.mesh->area(c);
      const Gradient flux =
          -conductivity(c) * mobility(published ? t.v : nu(t.v), gradient(t)) * gradient(t);
      for (unsigned int i = 0; i < 3; ++i)
        net_outflow[3 * c + i] -= flux * cell_values.shape_grad(i, q) * cell_values.JxW(q);
    }
  }

  /// Q [w] + P [u] + M [u] [w] at one point, for the cells on one side or on both.
  void add_point(const std::vector<unsigned int> &cells, unsigned int q, double k,
                 const Gradient &mean, double inner_level, double outer_level, double bed)
  {
    const std::vector<double> &weights = face_values.get_JxW_values();
    const Gradient n = face_values.normal(q);
    const double jump = inner_level - outer_level;
    const Gradient penalized = mean - 10 / (2 * 2000 * weights[q]) * jump * n;
    const double drive = -penalized * n;
    const double m = k * mobility(nu((drive >= 0 ? inner_level : outer_level) - bed),
                                  published ? mean : penalized);
    for (unsigned int i = 0; i < 3 * cells.size(); ++i)
      net_outflow[3 * cells[i / 3] + i % 3] +=
          weights[q] * m *
          (drive * face_values.jump_in_shape_values(i, q) -
           (published ? jump * (face_values.average_of_shape_gradients(i, q) * n) : 0));
  }

  /// The present face's mean conveyance of a depth that is given at its points.
  template <typename Depth>
  double edge_conveyance(const Depth &depth) const
  {
    double sum = 0;
    for (unsigned int q = 0; q < face_values.n_quadrature_points; ++q)
      sum += std::pow(nu(depth(q)), alpha) / face_values.n_quadrature_points;
    return sum;
  }

  double edge_conveyance(unsigned int side, unsigned int c) const
  {
    return edge_conveyance([&](unsigned int q)
                           { return trace(face_values.get_fe_face_values(side), c, q).v; });
  }

  struct Averages
  {
    double conductivity;
    std::array<double, 2> weights{0.5, 0.5};
    double across = 1; ///< The factor on the normal part of the mean gradient.
  };

  /// The averages of `robust` on the present face, between these cells.
  Averages robust_averages(const std::array<unsigned int, 2> &cells) const
  {
    const auto at = [&](unsigned int side, unsigned int q)
    { return trace(face_values.get_fe_face_values(side), cells[side], q); };
    const auto over_sill = [&](unsigned int side, unsigned int q)
    { return at(side, q).bed + at(side, q).v - std::max(at(0, q).bed, at(1, q).bed); };

    // The first and the last point stand for the face's ends.
    double depth = 0, step = 0;
    for (const unsigned int q : {0U, face_values.n_quadrature_points - 1})
    {
      depth += 0.5 * std::max({0.0, over_sill(0, q), over_sill(1, q)});
      step += 0.5 * (at(1, q).bed - at(0, q).bed);
    }
    std::array<double, 2> k{}, c{};
    double of_edge = 0;
    for (unsigned int side = 0; side < 2; ++side)
    {
      const double below = std::max(0.0, side == 0 ? step : -step);
      const double beta = depth > 0 ? std::pow(depth / (depth + below), alpha) : 1;
      k[side] = conductivity(cells[side]) / beta;
      c[side] = cut ? conveyances[cells[side]] * beta : 1;
      if (cut)
        of_edge =
            std::max(of_edge, edge_conveyance([&](unsigned int q) { return over_sill(side, q); }));
    }
    const unsigned int easy = k[0] > k[1] ? 0 : 1, tight = 1 - easy;
    const double rho = k[tight] / k[easy];
    const double mu =
        std::clamp(rho * mobility(1, gradient(at(tight, 0))) / mobility(1, gradient(at(easy, 0))),
                   std::pow(rho, 1 / gamma), rho);
    const double sum = std::max(c[0] + c[1] + 1e-100, 0.3 * of_edge);
    return {k[tight],
            {c[0] / sum, c[1] / sum},
            1 / std::max(0.3, (c[tight] + mu * c[easy]) / (c[0] + c[1] + 1e-100))};
  }

  void add_interior(unsigned int a, unsigned int b)
  {
    const Averages mean = published ? Averages{2 / (1 / conductivity(a) + 1 / conductivity(b))}
                                    : robust_averages({a, b});
    for (unsigned int q = 0; q < face_values.n_quadrature_points; ++q)
    {
      const Trace inner = trace(face_values.get_fe_face_values(0), a, q),
                  outer = trace(face_values.get_fe_face_values(1), b, q);
      const Gradient n = face_values.normal(q);
      const Gradient g = mean.weights[0] * gradient(inner) + mean.weights[1] * gradient(outer);
      add_point({a, b}, q, mean.conductivity, g + (mean.across - 1) * (g * n) * n, level(inner),
                level(outer), std::max(inner.bed, outer.bed));
    }
  }

  void add_boundary(unsigned int c, int boundary)
  {
    const auto outside = [&](unsigned int q)
    {
      const double y = rough.mesh->vertices[0].y + face_values.get_quadrature_points()[q][1];
      return std::max(0.0, rough.settings.boundaries[0].value->value({0, y}, 0));
    };
    const double sum = std::max(
        {conveyances[c] + 1e-100, 0.3 * edge_conveyance(0, c), 0.3 * edge_conveyance(outside)});
    const double weight = cut && !published ? conveyances[c] / sum : 1;
    for (unsigned int q = 0; q < face_values.n_quadrature_points; ++q)
    {
      const Trace inner = trace(face_values.get_fe_face_values(0), c, q);
      if (boundary == 0)
        add_point({c}, q, conductivity(c), weight * gradient(inner), level(inner),
                  inner.bed + outside(q), inner.bed);
      for (unsigned int i = 0; i < 3 && boundary == 1; ++i)
        net_outflow[3 * c + i] += std::sqrt(9.81 * std::pow(nu(inner.v), 3)) *
                                  face_values.shape_value(true, i, q) * face_values.JxW(q);
    }
  }

  const Rough &rough;
  const double alpha, gamma;
  const bool cut, published;
  const dealii::MappingFE<2> mapping{dealii::FE_SimplexP<2>(1)};
  const dealii::FE_SimplexDGP<2> element{1};
  dealii::FEValues<2> cell_values;
  dealii::FEInterfaceValues<2> face_values;
  std::vector<double> conveyances; ///< Each cell's mean.
};

double relative_difference(const std::vector<double> &a, const std::vector<double> &b)
{
  double difference = 0, size = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
  {
    difference += (a[i] - b[i]) * (a[i] - b[i]);
    size += b[i] * b[i];
  }
  return std::sqrt(difference / size);
}

template <typename Body>
void for_each_form(const std::string &law, const Body &body)
{
  unsigned int seed = 0;
  for (const Method method : {Method::cut_cell_dg, Method::dg})
    for (const bool published : {false, true})
    {
      SCOPED_TRACE(++seed);
      Rough rough(method, published, law, seed);
      rough.settings.infiltration = {};
      rough.settings.boundaries[0].value = formula_field("0.2 + (y - 6e6) / 100");
      rough.problem->regularization.delta_1 = 1e-7;
      rough.problem->regularization.delta_2 = 1e-6;
      body(rough);
    }
}
} // namespace

// With Darcy's law the integrands are polynomials between the cuts, so the scheme is exact there,
// and the difference is the oracle's own error at the kinks.
TEST(DgResidual, IsTheOraclesOnCutCells)
{
  for_each_form(
      "Darcy",
      [](Rough &rough)
      {
        for (Mesh::Cell &cell : rough.mesh->cells)
          std::replace(cell.boundary.begin(), cell.boundary.end(), 1, Mesh::no_boundary);
        const Scheme &scheme = rough.make();
        EXPECT_LT(relative_difference(scheme.net_outflow, Oracle(rough, 1, 1).net_outflow), 2e-5);
      });
}

// With Manning's law two Gauss points are not exact, but on deep and nearly continuous water their
// error is far below what a wrong term would make.
TEST(DgResidual, IsTheOraclesWithManningsLaw)
{
  for_each_form(
      "Manning",
      [](Rough &rough)
      {
        rough.settings.boundaries[0].value = constant_field(8);
        Scheme &scheme = rough.make();
        for (unsigned int i = 0; i < scheme.solution.size(); ++i)
        {
          const Point place = rough.mesh->corner(i / 3, i % 3) - Rough::origin;
          scheme.solution[i] = 1011 + 0.05 * place.x + 0.03 * place.y +
                               rough.random.uniform(-0.004, 0.004) -
                               rough.mesh->cells[i / 3].bed[i % 3];
        }
        Rough::evaluate(scheme);
        EXPECT_LT(relative_difference(scheme.net_outflow, Oracle(rough, 5. / 3, 0.5).net_outflow),
                  1e-4);
      });
}
} // namespace dwe::testing
