#include "cases.h"

#include <dwe/mesh/footprint.h>

namespace dwe::testing
{
namespace
{
/// The centre of a source: its weights integrate linear functions exactly.
Point centre_of(const Geometry &shapes, std::optional<double> radius = {})
{
  const Mesh mesh = build(lattice(10));
  Point centre;
  double total = 0;
  for (const Share &share : footprint({"spring", shapes, radius, {}}, mesh, Locator(mesh)))
    for (unsigned int i = 0; i < 3; ++i)
    {
      EXPECT_GE(share.weights[i], 0);
      total += share.weights[i];
      centre = centre + share.weights[i] * mesh.corner(share.cell, i);
    }
  EXPECT_NEAR(total, 1, 1e-14);
  return centre;
}

Geometry lines(const std::vector<Line> &all)
{
  return {{}, all, {}, {}};
}

Geometry spot(const Point &point)
{
  return {{{"", point}}, {}, {}, {}};
}
} // namespace

TEST(Locator, FindsPointsAndTracesEdgesOnceAtMapCoordinates)
{
  Settings settings = flat_case();
  const Point origin{382250.1, 6354265.3};
  settings.mesh.outline.polygons = {{{origin, origin + Point{50, 7}, origin + Point{11, 43}}, {}}};
  settings.mesh.size = 4;
  const Mesh mesh = build(settings);
  const Locator locator(mesh);
  for (unsigned int side = 0; side < 3 * mesh.cells.size(); ++side)
  {
    const Segment edge = segment(mesh, side);
    for (const Point &point : {edge.from, edge.at(0.3), mesh.centre(side / 3)})
    {
      const Locator::Hit hit = locator.require(point, "point", {});
      ASSERT_LT(norm(mesh.point(hit.cell, hit.lambda) - point), 1e-8);
    }
    double traced = 0;
    for (const Locator::Piece &piece : locator.trace({edge.from, edge.to}))
      traced += piece.length;
    ASSERT_NEAR(traced, edge.length(), 1e-6);
  }
  double traced = 0;
  for (const Locator::Piece &piece : locator.trace({origin, origin + Point{50, 7}}))
    traced += piece.length;
  EXPECT_NEAR(traced, std::hypot(50, 7), 1e-6);
}

TEST(Locator, TracesInOrderAndSkipsWhatIsOutside)
{
  Settings settings = lattice(10);
  add_zone(settings, {block(40, 0, 60, 50)}).hole = true;
  const Mesh mesh = build(settings);
  double end = 10;
  for (const Locator::Piece &piece : Locator(mesh).trace({{-10, 33}, {70, 33}, {70, 200}}))
  {
    EXPECT_NEAR(piece.start, std::abs(end - 50) < 1e-9 ? 70 : end, 1e-9);
    EXPECT_NEAR(norm(mesh.point(piece.cell, piece.to) - mesh.point(piece.cell, piece.from)),
                piece.length, 1e-9);
    end = piece.start + piece.length;
  }
  EXPECT_NEAR(end, 80 + 67, 1e-9);
}

TEST(Locator, GivesTheDistanceOfAPointOutside)
{
  const Mesh mesh = build(lattice(3));
  const Locator locator(mesh);
  EXPECT_FALSE(locator.find({50, -1e-6}));
  const auto ask = [&] { locator.require({130, 140}, "gauge 3", {"case.prm", 9}); };
  EXPECT_THAT(refusal(ask), HasSubstr("case.prm:9: gauge 3 at (130, 140) lies 50 m outside the "
                                      "domain, which spans x from 0 to 100 and y from 0 to 100"));
}

TEST(Footprint, HasTheCentroidOfItsShape)
{
  EXPECT_LT(norm(centre_of(spot({31, 47})) - Point{31, 47}), 1e-10);
  EXPECT_LT(norm(centre_of(spot({31, 47}), 23) - Point{31, 47}), 1e-10);
  EXPECT_LT(norm(centre_of(spot({31, 47}), 1e-3) - Point{31, 47}), 1e-8);
  EXPECT_LT(norm(centre_of(spot({0, 50}), 30) - Point{40 / M_PI, 50}), 1e-2);
  EXPECT_LT(norm(centre_of(lines({{{10, 10}, {40, 10}, {40, 20}}})) - Point{28.75, 11.25}), 1e-10);
  EXPECT_LT(norm(centre_of(lines({{{-1, 20}, {-1, 60}}})) - Point{0, 40}), 1e-10);

  Polygon frame = block(5, 5, 65, 45);
  std::reverse(frame.outer.begin(), frame.outer.end());
  frame.holes = {block(8, 8, 38, 38).outer};
  const Point expected = 1. / 1500 * (2400 * Point{35, 25} - 900 * Point{23, 23});
  EXPECT_LT(norm(centre_of({{}, {}, {frame}, {}}) - expected), 1e-9);
}

TEST(Footprint, RefusesASourceOffTheDomain)
{
  for (const Geometry &shapes : {spot({150, 50}), lines({{{150, 0}, {150, 90}}}),
                                 Geometry{{}, {}, {block(150, 0, 160, 10)}, {}}})
    EXPECT_THAT(refusal([&] { centre_of(shapes, 5); }),
                AllOf(HasSubstr("source spring"), HasSubstr("50 m outside")));
}
} // namespace dwe::testing
