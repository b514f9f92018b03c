// The solver with one more term in its equation: a drift, such as wind gives to shallow water.
// doc/walk_through.md explains it. It takes the arguments of dwe_solver: drift drift.prm
#include <dwe/schemes/term.h>
#include <dwe/simulation/simulation.h>

#include <iostream>

namespace
{
/// Adds div(H b) to the equation, for a constant velocity b:
///   a(v; w) = - sum over cells of (H b, grad w) + sum over faces of (H upwind b . n, [w]).
/// Nothing drifts across the boundary.
class Drift : public dwe::Term
{
public:
  explicit Drift(const dwe::Options &options)
      : velocity{options.number("Drift x", -10, 10), options.number("Drift y", -10, 10)}
  {
  }

  /// -(H b, grad w)
  void add_cell(const dwe::WetCell &cell,
                std::array<dwe::WetCell::Number, 3> &residual) const override
  {
    for (const auto &q : cell.points)
      for (unsigned int i = 0; i < residual.size(); ++i)
        residual[i] -= q.depth * dot(velocity, cell.shape_gradients[i]) * q.JxW;
  }

  /// (H upwind b . n, [w])
  void add_face(const dwe::WetFace &face,
                std::array<dwe::WetFace::Number, 6> &residual) const override
  {
    const double normal_velocity = dot(velocity, face.normal);
    const unsigned int upwind = normal_velocity > 0 ? 0 : 1;
    for (const auto &q : face.points[upwind])
      for (unsigned int i = 0; i < residual.size(); ++i)
        residual[i] += q.depth * normal_velocity * q.jump_in_shape_values[i] * q.JxW;
  }

private:
  dwe::Point velocity;
};
} // namespace

int main(int argc, char **argv)
try
{
  dwe::terms().add<Drift>(
      {"drift",
       "The water also moves with a constant velocity.",
       {{"Drift x", "0", "Eastward, in m/s."}, {"Drift y", "0", "Northward, in m/s."}}});
  return dwe::run_command_line(argc, argv);
}
catch (const std::exception &error)
{
  std::cerr << "Error: " << error.what() << '\n';
  return 1;
}
