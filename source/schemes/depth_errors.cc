#include <dwe/base/mpi.h>
#include <dwe/cut_cell/front_quadrature.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/depth_errors.h>

namespace dwe
{
DepthErrors depth_errors(const Flood &flood, const Field &exact_depth)
{
  const Mesh &mesh = *flood.mesh;
  const CellShape shape = cell_shape(mesh);
  FrontQuadrature quadrature(shape);
  double sum = 0, sum_of_squares = 0, greatest = 0;
  const auto add_cell = [&](unsigned int c)
  {
    const auto exact_at = [&](const Corners &lambda)
    { return exact_depth.value(mesh.point(c, lambda), flood.time); };
    const auto add_point = [&](const Corners &lambda, double weight, double exact)
    {
      const double error =
          std::abs((mesh.subgrid ? flood.at(c, lambda).depth : flood.depth(c, lambda)) - exact);
      sum += mesh.area(c) * weight * error;
      sum_of_squares += mesh.area(c) * weight * error * error;
      greatest = std::max(greatest, error);
    };
    quadrature.integrate(flood.v[c], exact_at, add_point);

    // A linear function is mostly furthest off in a corner. The exact depth may jump there with the
    // bed, so it is read a little inside.
    constexpr double inset = 1e-6;
    for (unsigned int k = 0; k < n_corners(shape); ++k)
    {
      const Corners lambda =
          shifted(scaled(boundary_points[corner_of(shape, k)], 1 - inset), inset / 3);
      add_point(lambda, 0, exact_at(lambda));
    }
  };
  const MPI_Comm comm = comm_of(mesh);
  mpi::with_shared_errors(comm,
                          [&]
                          {
                            for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
                              add_cell(c);
                          });
  return {mpi::sum(sum, comm), std::sqrt(mpi::sum(sum_of_squares, comm)), mpi::max(greatest, comm)};
}
} // namespace dwe
