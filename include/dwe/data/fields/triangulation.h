#pragma once

#include <dwe/data/geometry.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>

namespace dwe::input
{
/// The Delaunay triangulation of survey points. They are rounded to a lattice of a billionth of
/// their extent, on which all tests are exact. Points that then coincide are one, with their mean
/// level.
class SurveyTriangles
{
public:
  using Triangle = std::array<unsigned int, 3>; ///< Counter-clockwise.

  explicit SurveyTriangles(std::vector<SpotLevel> given);
  ~SurveyTriangles();

  struct Place
  {
    unsigned int triangle;
    double level; ///< Linear in it.
    bool on_side;
  };

  /// Nothing outside the convex hull.
  std::optional<Place> locate(const Point &point) const;
  const SpotLevel &nearest(const Point &point) const;

  std::array<double, 3> side_lengths(unsigned int triangle) const;
  Line hull() const;

  Box extent;
  std::vector<SpotLevel> spots;
  std::vector<Triangle> triangles; ///< None if all spots are in line.

private:
  using Node = std::array<std::int64_t, 2>;
  Node node_of(const Point &point) const;
  std::optional<Place> walk(unsigned int from, const Node &node, std::size_t most_steps) const;
  void triangulate();
  void find_neighbours();

  static constexpr unsigned int none = ~0U;
  double spacing; ///< Of the lattice.
  std::vector<Node> nodes;
  std::vector<Triangle> neighbours;      ///< Across side i, from corner i to corner i + 1.
  std::vector<unsigned int> triangle_at; ///< One for each spot.
  mutable unsigned int last_triangle = 0;
  struct Index;
  std::unique_ptr<Index> index;
};
} // namespace dwe::input
