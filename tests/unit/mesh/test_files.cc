#include "cases.h"
#include "scratch.h"

#include <dwe/base/format.h>
#include <dwe/mesh/readers/rehearsal.h>

#include <csignal>
#include <random>

namespace dwe::testing
{
namespace
{
/// A 2 by 1 rectangle with z = x + 10 y: a clockwise quadrilateral and two triangles.
constexpr const char *two_dm = R"(MESH2D
E4Q 1 10 40 50 20 1
E3T 7 20 30 60 2 0.25
E3T 3 20 60 50 2
E2L 9 10 20 1
ND 60 2 1 12
ND 10 0 0 0
ND 20 1 0 1
ND 30 2 0 2
ND 40 0 1 10
ND 50 1 1 11
ND 99 7 7 -9999
NS 10 20
NS -30 5 south bank
NS 20 -50 dam
MAT 2 "Rough grass"
)";

/// The same.
constexpr const char *msh = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 5 "south bank"
1 6 "dam"
2 2 "Rough grass"
$EndPhysicalNames
$Nodes
6
60 2 1 12
10 0 0 0
20 1 0 1
30 2 0 2
40 0 1 10
50 1 1 11
$EndNodes
$Elements
6
1 1 2 5 1 10 20
2 1 2 5 1 30 20
3 1 2 6 2 20 50
4 3 2 1 1 10 40 50 20
5 2 2 2 2 20 30 60
6 2 2 2 2 20 60 50
$EndElements
)";

std::string replaced(std::string text, const std::string &from, const std::string &to)
{
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string as_utf16(const std::string &text)
{
  std::string wide = "\xFF\xFE";
  for (const char c : text)
    wide += {c, '\0'};
  return wide;
}

class MeshFiles : public ::testing::Test
{
protected:
  Settings with(const std::string &bytes, const std::string &name = "mesh.2dm") const
  {
    Settings settings = flat_case();
    settings.terrain.elevation.reset();
    settings.mesh.file = scratch.write(name, bytes);
    return settings;
  }

  /// An n by n lattice with z = x, each of whose nodes is moved by @p move.
  Settings moved_lattice(int n, const std::function<Point(const Point &)> &move) const
  {
    std::string text;
    const auto node = [&](int i, int j) { return " " + std::to_string(j * (n + 1) + i + 1); };
    for (int j = 0; j <= n; ++j)
      for (int i = 0; i <= n; ++i)
      {
        const Point p = move({1. * i, 1. * j});
        text += "ND" + node(i, j) + " " + show_exactly(p.x) + " " + show_exactly(p.y) + " " +
                show_exactly(std::fmod(p.x, 1000)) + "\n";
        if (i < n && j < n)
          text += "E3T 1" + node(i, j) + node(i + 1, j) + node(i + 1, j + 1) +
                  (2 * i < n ? " 1" : " 2") + "\nE3T 1" + node(i, j) + node(i + 1, j + 1) +
                  node(i, j + 1) + (2 * i < n ? " 1\n" : " 2\n");
      }
    return with(text);
  }

  Scratch scratch;
};
} // namespace

TEST_F(MeshFiles, GiveOneMeshInAllTheirForms)
{
  for (const auto &[name, text] : {std::pair("a.2DM", two_dm), std::pair("a.msh", msh)})
    for (const std::string &bytes :
         {std::string(text), "\xEF\xBB\xBF" + replaced(text, "\n", "\r\n"), as_utf16(text),
          replaced(text, "\n", "\r")})
    {
      Settings settings = with(bytes, name);
      settings.mesh.refinements = 2;
      add_zone(settings, {}).location.names = {"rough GRASS"};
      settings.zones[0].raise_by = field(100);
      add_boundary(settings).all = true;
      add_boundary(settings).names = {"south bank"};
      add_boundary(settings, {{0, 0}, {0.5, 0}});
      const Mesh mesh = build(settings);
      expect_sound(mesh);
      ASSERT_EQ(mesh.cells.size(), 64U);
      EXPECT_EQ(area_of(mesh, 0), 1);
      EXPECT_EQ(boundary_length(mesh, 0), 4);
      EXPECT_EQ(boundary_length(mesh, 1), 1.5);
      for (unsigned int c = 0; c < 64; ++c)
        for (unsigned int i = 0; i < 3; ++i)
          ASSERT_EQ(mesh.cells[c].bed[i], mesh.corner(c, i).x + 10 * mesh.corner(c, i).y +
                                              (mesh.centre(c).x > 1 ? 100 : 0));

      settings.boundaries[1].location.names = {"5"};
      EXPECT_EQ(boundary_length(build(settings), 1), 1.5);
      settings.boundaries[1].location.names = {"dam"};
      EXPECT_THAT(refusal(settings), HasSubstr("'dam' is not on the domain's edge"));
      settings.boundaries[1].location.names = {"north"};
      EXPECT_THAT(refusal(settings), HasSubstr("It has: 5 (south bank), "));
    }
}

TEST_F(MeshFiles, AreMendedWhereThatIsSafe)
{
  Notes notes;
  const Mesh mesh = build_mesh(with(replaced(two_dm, "E3T 3 20 60 50 2",
                                             "E4Q 3 21 60 50 50 2\nND 21 1 0 1\nE3T 8 60 30 20")),
                               notes);
  EXPECT_EQ(mesh.cells.size(), 4U);
  EXPECT_EQ(boundary_length(mesh, Mesh::no_boundary), 6);
  EXPECT_THAT(notes.warnings, Contains(HasSubstr("nodes merged")));

  // Only one diagonal lies inside a dart.
  EXPECT_EQ(area_of(build(with("ND 1 0 0 0\nND 2 2 1 0\nND 3 4 0 0\nND 4 2 4 0\nE4Q 1 1 2 3 4"))),
            6);

  Settings quadratic = with("ND 1 0 0 0\nND 2 1 0 0\nND 3 2 0 0\nND 4 1 1 0\nND 5 0 2 0\n"
                            "ND 6 0 1 0\nE6T 1 1 2 3 4 5 6 1\nNS 1 2 -3");
  add_boundary(quadratic).names = {"1"};
  EXPECT_EQ(boundary_length(build(quadratic), 0), 2);
}

TEST_F(MeshFiles, AreJoinedAtHangingNodes)
{
  // A square of side 4 beside three cells that meet its side at y = 1 and y = 3.
  Settings settings =
      with("ND 1 0 0 0\nND 2 4 0 0\nND 3 4 4 0\nND 4 0 4 0\nND 5 4 1 7\nND 6 4 3 0\nND 7 6 2 0\n"
           "E4Q 1 1 2 3 4 1\nE3T 2 2 7 5 2\nE3T 3 5 7 6 2\nE3T 4 6 7 3 2\n");
  add_zone(settings, {}).location.names = {"1"};
  const Mesh mesh = build(settings);
  EXPECT_EQ(mesh.cells.size(), 7U);
  EXPECT_NEAR(boundary_length(mesh, Mesh::no_boundary), 12 + 2 * std::sqrt(8.), 1e-12);
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    EXPECT_EQ(mesh.regions[mesh.cells[c].region].size(), mesh.centre(c).x < 4 ? 1U : 0U);
    for (unsigned int i = 0; i < 3; ++i)
      EXPECT_EQ(mesh.cells[c].bed[i], norm(mesh.corner(c, i) - Point{4, 1}) == 0 ? 7 : 0);
  }
}

TEST_F(MeshFiles, TakeTheBedOfTheirElementsIfTheNodesHaveNone)
{
  const auto volume = [&](const std::string &elements, const std::string &z = "0")
  {
    const Mesh mesh =
        build(with("ND 1 0 0 0\nND 2 2 0 0\nND 3 0 2 0\nND 4 3 3 " + z + "\n" + elements));
    double sum = 0;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      sum += mesh.area(c) * interpolate(mesh.cells[c].bed, {1. / 3, 1. / 3, 1. / 3});
    return sum;
  };
  EXPECT_NEAR(volume("E3T 1 1 2 3 1 10.5\nE3T 2 2 4 3 1 12\n"), 2 * 10.5 + 4 * 12, 1e-12);
  EXPECT_NEAR(volume("E3T 1 1 2 3 1 10.5\nE3T 2 2 4 3 1 12\n", "3"), 4, 1e-12);
  EXPECT_EQ(volume("E3T 1 1 2 3 1 10\nE3T 2 2 4 3 1 12\n"), 0); // Second materials.
}

TEST_F(MeshFiles, InDegreesAreRefused)
{
  Settings settings =
      with("ND 1 -90.1 29.9 1\nND 2 -90.09 29.9 2\nND 3 -90.1 29.91 3\nE3T 1 1 2 3 1\n");
  EXPECT_THAT(refusal(settings), HasSubstr("degrees"));
  settings.local_coordinates = true;
  EXPECT_EQ(refusal(settings), "accepted");
}

TEST_F(MeshFiles, OfGmshFormat2HaveAGroupForEachElement)
{
  const auto binary = [](const auto &numbers)
  {
    return std::string(reinterpret_cast<const char *>(numbers.data()),
                       numbers.size() * sizeof(numbers[0]));
  };
  using Ints = std::vector<std::int32_t>;
  std::string nodes;
  for (const int n : {0, 1, 2, 3})
    nodes += binary(Ints{n + 1}) + binary(std::vector<double>{1. * (n & 1), 1. * (n >> 1), 0});
  for (const std::string &bytes :
       {std::string("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 "
                    "1 1 0\n$EndNodes\n"
                    "$Elements\n2\n1 2 2 3 0 1 2 3\n2 2 1 4 2 4 3\n$EndElements\n"),
        "$MeshFormat\n2.2 1 8\n" + binary(Ints{1}) + "\n$EndMeshFormat\n$Nodes\n4\n" + nodes +
            "\n$EndNodes\n$Elements\n2\n" +
            binary(Ints{2, 2, 2, 1, 3, 0, 1, 2, 3, 2, 4, 0, 2, 4, 3}) + "\n$EndElements\n"})
  {
    Settings settings = with(bytes, "a.msh");
    add_zone(settings, {}).location.names = {"4"};
    const Mesh mesh = build(settings);
    for (unsigned int c = 0; c < 2; ++c)
      EXPECT_EQ(mesh.regions[mesh.cells[c].region].size(), mesh.centre(c).x > 0.5 ? 1U : 0U);
  }
}

TEST_F(MeshFiles, AreRefusedWithThePlaceOfTheirFault)
{
  const auto fault = [&](const std::string &from, const std::string &to)
  { return refusal(with(replaced(two_dm, from, to))); };
  EXPECT_THAT(fault("20 60 50", "20 61 50"), HasSubstr("mesh.2dm:4: node 61 is not defined"));
  EXPECT_THAT(fault("20 60 50", "10 20 30"), HasSubstr(":4: the triangle with corners (0, 0), "));
  EXPECT_THAT(fault("20 60 50", "20 30 50"), HasSubstr(":4: two cells overlap"));
  EXPECT_THAT(fault("40 50 20", "50 40 20"), HasSubstr(":2: the quadrilateral"));
  EXPECT_THAT(fault("ND 99", "ND 50"), HasSubstr(":12: node 50 is defined a second time"));
  EXPECT_THAT(fault("1 1 11", "1 1"), HasSubstr(":11: the line ends too early"));
  EXPECT_THAT(fault("1 1 11", "1 1 11,5"), HasSubstr(":11: '11,5' is not a number"));
  EXPECT_THAT(fault("1 1 11", "1 nan 11"), HasSubstr(":11: 'nan' is not a number"));
  EXPECT_THAT(fault("1 1 11", "1 1 -9999"), HasSubstr("(1, 1) has z = -9999"));
  EXPECT_THAT(fault("-50 dam", "50"), HasSubstr(":15: the node string does not end"));
  EXPECT_THAT(fault("E3T 3 20 60 50 2", "ND 5 1 1e-6 0\nND 6 1 0.999999 0\nE3T 3 5 60 6"),
              HasSubstr("cells touch without sharing their nodes"));
  EXPECT_THAT(fault("E2L 9 10 20", "ND 5 .5 .5 0\nND 6 .5 -1 0\nND 7 -1 -1 0\nE3T 4 5 6 7"),
              HasSubstr("cells overlap near"));
  EXPECT_THAT(fault("E2L 9 10 20", "ND 5 .5 .5 0\nND 6 .5 .2 0\nND 7 .2 .2 0\nE3T 4 5 6 7"),
              HasSubstr("cells overlap near"));
  EXPECT_THAT(refusal(with("MESH2D\n")), HasSubstr("no triangles"));
  EXPECT_THAT(refusal(with("solid ground\n", "a.stl")), HasSubstr("neither"));
  EXPECT_THAT(refusal(with(std::string(msh).substr(0, 200), "a.msh")), HasSubstr("cut short"));
  EXPECT_THAT(refusal(with(replaced(msh, "20 30 60", "20 30 61"), "a.msh")),
              AllOf(HasSubstr("a.msh: Gmsh cannot read"), HasSubstr("61")));
  EXPECT_THAT(refusal(with(replaced(msh, "Nodes\n6", "Nodes\n2000000000"), "a.msh")),
              HasSubstr("a.msh: "));
  EXPECT_THAT(refusal(with(replaced(msh, "3 2 1 1", "4 2 1 1"), "a.msh")), HasSubstr("volume"));
}

TEST_F(MeshFiles, AreNeverRunAsGmshScripts)
{
  const std::filesystem::path trace = scratch.path / "ran";
  const std::string script = "Printf(\"ran\") > \"" + trace.string() + "\";\n";
  EXPECT_THAT(refusal(with(script, "script.msh")), HasSubstr("not a Gmsh mesh"));
  scratch.write("a.msh.opt", script);
  EXPECT_EQ(build(with(msh, "a.msh")).cells.size(), 4U);
  EXPECT_EQ(build(with(msh, "a.geo")).cells.size(), 4U);
  EXPECT_FALSE(std::filesystem::exists(trace));
}

TEST_F(MeshFiles, AreReadOrRefusedWhenDamaged)
{
  std::mt19937 random(1);
  const std::string letters = "0123456789 \n-.e$";
  for (const auto &[name, text] : {std::pair("a.2dm", two_dm), std::pair("a.msh", msh)})
    for (int trial = 0; trial < 60; ++trial)
    {
      std::string bytes = text;
      bytes[random() % bytes.size()] = letters[random() % letters.size()];
      const Settings settings = with(bytes, name);
      EXPECT_THAT(refusal([&] { expect_sound(build(settings)); }),
                  ::testing::AnyOf("accepted", HasSubstr(name)));
    }
}

TEST(Rehearsal, FailsOnACrashOrOnBoundlessMemory)
{
  EXPECT_TRUE(survives_rehearsal([] { throw InputError({}, "plain refusal", ""); }, 0));
  EXPECT_FALSE(survives_rehearsal([] { std::raise(SIGABRT); }, 0));
  EXPECT_FALSE(survives_rehearsal([] { std::string().reserve(std::size_t{1} << 33U); }, 0));
}

TEST_F(MeshFiles, AreMadeDelaunayForFiniteVolumes)
{
  for (int seed = 0; seed < 10; ++seed)
  {
    std::mt19937 random(seed);
    const auto shear = [&](const Point &p)
    {
      const double jitter = 0.004 * static_cast<double>(random() % 100);
      return Point{p.x + seed * p.y + jitter + 1, p.y / (1 + seed)};
    };
    Settings settings = moved_lattice(8, shear);
    settings.mesh.refinements = seed % 2;
    add_zone(settings, {}).location.names = {"2"};
    settings.zones[0].raise_by = field(5);
    add_boundary(settings).all = true;
    const Mesh given = build(settings);
    ASSERT_LT(least_weight(given), -0.01);

    const Mesh mesh = build(for_finite_volumes(settings));
    expect_sound(mesh);
    EXPECT_GE(least_weight(mesh), -1e-10);
    EXPECT_NEAR(area_of(mesh), area_of(given), 1e-9);
    EXPECT_NEAR(area_of(mesh, 0), area_of(given, 0), 1e-9);
    EXPECT_NEAR(boundary_length(mesh, 0), boundary_length(given, 0), 1e-9);
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int i = 0; i < 3; ++i)
        ASSERT_NEAR(mesh.cells[c].bed[i],
                    mesh.corner(c, i).x + 5. * mesh.regions[mesh.cells[c].region].size(), 1e-10);
  }
}

TEST_F(MeshFiles, KeepTheDiagonalsOfATurnedLatticeAtMapCoordinates)
{
  const auto turn = [](const Point &p) {
    return Point{382250.1, 6354265.3} + p.x * Point{0.3, 0.4} + p.y * Point{-0.4, 0.3};
  };
  Settings settings = for_finite_volumes(moved_lattice(12, turn));
  settings.mesh.refinements = 2;
  Notes notes;
  EXPECT_EQ(build_mesh(settings, notes).cells.size(), 288U * 16);
  EXPECT_THAT(notes.facts, ::testing::Not(Contains(HasSubstr("Delaunay"))));
}

TEST(PublicMeshes, AreReadUnlessTheyOverlap)
{
  if (!std::filesystem::exists(data_folder()))
    GTEST_SKIP() << "no data folder";
  const std::map<std::string, double> areas{
      {"square.msh", 1}, {"quad_and_triangle.2dm", 1.5e6}, {"mesh_with_numbering_gaps.2dm", 1.5e6}};
  std::size_t measured = 0;
  for (const auto &entry : std::filesystem::directory_iterator(data_folder() / "meshes"))
  {
    SCOPED_TRACE(entry.path());
    Settings settings = for_finite_volumes(flat_case());
    settings.mesh.file = entry.path();
    if (entry.path().filename() == "unordered_ids.2dm")
    {
      // Its triangle lies across its quadrilateral.
      EXPECT_THAT(refusal(settings), HasSubstr(":8: two cells overlap"));
      continue;
    }
    const Mesh mesh = build(settings);
    expect_sound(mesh);
    EXPECT_GE(least_weight(mesh), -1e-10);
    if (const auto known = areas.find(entry.path().filename()); known != areas.end())
    {
      EXPECT_NEAR(area_of(mesh) / known->second, 1, 1e-12);
      ++measured;
    }
  }
  EXPECT_EQ(measured, areas.size());
}
} // namespace dwe::testing
