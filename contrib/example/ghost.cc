// The solver with a ghost penalty, as in deal.II's step-85. It takes the arguments of dwe_solver:
// ghost ghost.prm
#include <dwe/schemes/term.h>
#include <dwe/simulation/simulation.h>

#include <algorithm>
#include <iostream>

namespace
{
/// Ties the slope of a cut cell's water to its neighbour's, on each face of a cut cell:
///   a(v; w) = g h (D [grad u . n], [grad w . n]),   D = H^(5/3).
/// H is the mean depth along the face on its shallower side, so the term vanishes at the shore. The
/// strength g stands for the rest of the diffusivity, K / sqrt(slope) under Manning's law.
class GhostPenalty : public dwe::Term
{
public:
  using Number = dwe::WetFace::Number;

  explicit GhostPenalty(const dwe::Options &options)
      : strength(options.number("Ghost strength", 0, 1e6))
  {
  }

  void add_face(const dwe::WetFace &face, std::array<Number, 6> &residual) const override
  {
    if (!face.sides[0].is_cut && !face.sides[1].is_cut)
      return;
    std::array<Number, 2> depths, slopes;
    for (unsigned int side = 0; side < 2; ++side)
    {
      for (const auto &q : face.points[side])
        depths[side] += q.depth * q.JxW / face.length;
      const auto &[x, y] = face.sides[side].level_gradient;
      slopes[side] = face.normal.x * x + face.normal.y * y;
    }
    const Number weighted_jump = strength * face.size * face.length *
                                 pow(std::min(depths[0], depths[1]), 5. / 3) *
                                 (slopes[0] - slopes[1]);
    for (unsigned int i = 0; i < 3; ++i)
    {
      residual[i] += weighted_jump * dot(face.sides[0].shape_gradients[i], face.normal);
      residual[3 + i] -= weighted_jump * dot(face.sides[1].shape_gradients[i], face.normal);
    }
  }

private:
  double strength;
};
} // namespace

int main(int argc, char **argv)
try
{
  dwe::terms().add<GhostPenalty>({"ghost penalty",
                                  "Ties the slopes of cut cells to their neighbours'.",
                                  {{"Ghost strength", "10", "The factor g, in m^(1/3)/s."}}});
  return dwe::run_command_line(argc, argv);
}
catch (const std::exception &error)
{
  std::cerr << "Error: " << error.what() << '\n';
  return 1;
}
