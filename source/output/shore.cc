#include <dwe/output/shore.h>

namespace dwe::output
{
ShoreCut::ShoreCut(const Corners &v)
{
  for (unsigned int i = 0; i < 3; ++i)
  {
    nodes[i] = {{}, std::max(0., v[i])};
    nodes[i].lambda[i] = 1;
  }
  if (lowest(v) >= 0 || highest(v) <= 0)
  {
    triangles[triangle_count++] = {{0, 1, 2}, highest(v) > 0, 1};
    return;
  }

  // The shore parts corner a from b and c.
  const auto wet = [&](unsigned int i) { return v[i] > 0; };
  const unsigned int a = wet(1) == wet(2) ? 0 : wet(0) == wet(2) ? 1 : 2;
  const unsigned int b = (a + 1) % 3;
  const unsigned int c = (a + 2) % 3;
  const auto add_shore_towards = [&](unsigned int corner)
  {
    Node &node = nodes[node_count++] = {};
    node.lambda[corner] = v[a] / (v[a] - v[corner]);
    node.lambda[a] = 1 - node.lambda[corner];
    return node.lambda[corner];
  };
  const double s = add_shore_towards(b);
  const double t = add_shore_towards(c);
  for (const Triangle &triangle :
       {Triangle{{a, 3, 4}, wet(a), s * t}, Triangle{{3, b, c}, wet(b), 1 - s},
        Triangle{{3, c, 4}, wet(b), s * (1 - t)}})
    if (triangle.share != 0)
      triangles[triangle_count++] = triangle;
}

double mean_wet_depth(const Corners &v, CellShape shape)
{
  if (lowest(v, shape) >= 0)
    return mean(v);
  double area = 0;
  double volume = 0;
  for (unsigned int k = 0; k < n_pieces(shape); ++k)
  {
    const ShoreCut cut(on_piece(v, shape, k));
    for (const ShoreCut::Triangle &triangle : cut)
      if (triangle.wet)
      {
        area += triangle.share;
        for (const unsigned int node : triangle.nodes)
          volume += triangle.share * cut.nodes[node].depth / 3;
      }
  }
  return area > 0 ? volume / area : 0;
}
} // namespace dwe::output
