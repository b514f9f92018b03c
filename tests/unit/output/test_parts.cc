#include "made_up_run.h"

#include <dwe/mesh/geometry/pixel_grid.h>
#include <dwe/output/checkpoint/checkpoint_format.h>
#include <dwe/output/encoding.h>
#include <dwe/output/maps/face_averages.h>
#include <dwe/output/report/curve.h>
#include <dwe/output/shore.h>

#include <random>

namespace dwe::testing
{
using namespace output;
using namespace std::string_literals;
using ::testing::Each;
using ::testing::HasSubstr;

namespace
{
std::string word(std::uint64_t number)
{
  std::string bytes;
  for (int i = 0; i < 8; ++i)
    bytes += char(number >> 8 * i);
  return bytes;
}

std::string with_checksum(const std::string &bytes)
{
  return bytes + word(checksum(bytes));
}

/// A checkpoint around @p entries and @p tables, laid out as the manual says.
std::string sealed(const std::string &entries, const std::string &tables = "",
                   std::uint64_t version = 3)
{
  const std::size_t head = 40 + entries.size();
  return with_checksum("DWECKPT\n" + word(version) + word(head + tables.size()) + word(head) +
                       entries) +
         tables;
}

std::string sealed_as_version_1(const std::string &entries)
{
  return with_checksum("DWECKPT\n" + word(1) + word(32 + entries.size()) + entries);
}

std::string entry(std::uint64_t kind, const std::string &name, const std::vector<double> &numbers)
{
  return word(kind) + word(name.size()) + name + word(8 * numbers.size()) +
         std::string(bytes_of(numbers));
}

const std::string two_pieces =
    with_checksum(entry(2, "t", {7, 0.5})) + with_checksum(entry(2, "t", {3, 2.5}));

std::string complaint(const std::string &bytes)
{
  return refusal<InputError>([&] { decode_checkpoint(bytes, "some.dwe"); });
}

const std::string array_entry = word(1) + word(1) + "a" + word(8) + word(0x3ff8000000000000);
const std::string text_entry = word(2) + word(2) + "bc" + word(3) + "x\0y"s;
} // namespace

TEST(Encoding, GivesThePublishedCheckValues)
{
  EXPECT_EQ(checksum("123456789"), 0xcbf43926);
  EXPECT_EQ(checksum("6789", checksum("", checksum("12345"))), 0xcbf43926);
  EXPECT_EQ(base64(""), "");
  EXPECT_EQ(base64("foob"), "Zm9vYg==");
  EXPECT_EQ(base64("fooba"), "Zm9vYmE=");
  EXPECT_EQ(base64("foobar"), "Zm9vYmFy");
  EXPECT_EQ(base64("\xff\xfe"), "//4=");
}

TEST(Encoding, KeepsNamesAsTextInSpreadsheets)
{
  EXPECT_EQ(csv_text("bridge-2"), "bridge-2");
  for (const std::string formula : {"=1+1", "+1", "-1", "@SUM(A1)", " =1"})
    EXPECT_EQ(csv_text(formula), "'" + formula);
  EXPECT_EQ(csv_text("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(csv_text("\t=1"), "\"'\t=1\"");
  EXPECT_EQ(csv_numbers({-0., 0.1 + 0.2}), ",0,0.30000000000000004");
}

TEST(CheckpointFormat, IsAsDocumented)
{
  const Archive archive{"", {{"a", {1.5}}}, {{"bc", "x\0y"s}}};
  const std::string bytes = sealed(array_entry + text_entry);
  EXPECT_EQ(encode_checkpoint(archive), bytes);
  for (const std::string &stored : {bytes, sealed(array_entry + text_entry, "", 2),
                                    sealed_as_version_1(array_entry + text_entry)})
  {
    EXPECT_EQ(decode_checkpoint(stored, "").arrays, archive.arrays);
    EXPECT_EQ(decode_checkpoint(stored, "").texts, archive.texts);
  }
}

TEST(CheckpointFormat, JoinsThePiecesOfATable)
{
  EXPECT_EQ(encode_tables({{"t", {2, {7, 0.5}}}}) + encode_tables({{"t", {2, {3, 2.5}}}}),
            two_pieces);
  EXPECT_EQ(decode_checkpoint(sealed("", two_pieces), "").tables.at("t").numbers,
            (std::vector<double>{7, 0.5, 3, 2.5}));
  for (const std::string &piece : {entry(0, "t", {}), entry(2, "t", {1, 2, 3}), entry(1, "t", {1})})
    EXPECT_THAT(complaint(sealed("", two_pieces + with_checksum(piece))), HasSubstr("malformed"));
}

TEST(CheckpointFormat, TurnsTheArraysOfVersion1IntoTables)
{
  const Archive archive =
      decode_checkpoint(sealed_as_version_1(entry(1, "solver/v", {1, 2, 3, 4, 5, 6}) +
                                            entry(1, "maps/pixels", {9, 1, 2, 3, 4, 5, 6, 7}) +
                                            entry(1, "maps/froude", {0.5})),
                        "");
  EXPECT_EQ(archive.tables.at("solver/v").numbers, (std::vector<double>{0, 1, 2, 3, 1, 4, 5, 6}));
  EXPECT_EQ(archive.tables.at("maps/pixels").numbers,
            (std::vector<double>{9, 1, 2, 3, 4, 5, 6, 7, 0.5}));
  EXPECT_THAT(complaint(sealed_as_version_1(entry(1, "solver/v", {1, 2}))),
              HasSubstr("wrong length"));
}

TEST(CheckpointFormat, RefusesEveryTruncationAndFlippedBit)
{
  for (const std::string &bytes : {sealed(array_entry + text_entry, two_pieces),
                                   sealed_as_version_1(array_entry + text_entry)})
  {
    for (std::size_t size = 0; size < bytes.size(); ++size)
      EXPECT_THAT(complaint(bytes.substr(0, size)),
                  HasSubstr("some.dwe: the checkpoint is truncated"));
    for (std::size_t bit = 0; bit < 8 * bytes.size(); ++bit)
    {
      std::string damaged = bytes;
      damaged[bit / 8] ^= char(1 << bit % 8);
      EXPECT_THAT(complaint(damaged), HasSubstr("some.dwe: the checkpoint"));
    }
  }
  EXPECT_THAT(complaint(sealed(array_entry, "", 4)), HasSubstr("version 4"));
}

TEST(CheckpointFormat, RefusesBadEntriesUnderARightChecksum)
{
  const std::string named = word(1) + word(1) + "a";
  for (const std::string &entries :
       {named + word(1ULL << 60), named + word(3) + "abc", word(1) + word(-1),
        word(3) + word(0) + word(0), array_entry + array_entry, text_entry + "x"})
    EXPECT_THAT(complaint(sealed(entries)), HasSubstr("corrupted"));
}

TEST(ShoreCut, TilesTheCellAndHoldsItsWater)
{
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(-1, 1);
  for (int trial = 0; trial < 500; ++trial)
  {
    Corners v{any(random), any(random), any(random)};
    if (trial % 5 == 0)
      v[trial % 3] = 0;
    const ShoreCut cut(v);
    double area = 0;
    double wet_area = 0;
    for (const auto &[nodes, wet, share] : cut)
    {
      std::array<Point, 3> p;
      for (unsigned int i = 0; i < 3; ++i)
      {
        const ShoreCut::Node &node = cut.nodes[nodes[i]];
        p[i] = {node.lambda[1], node.lambda[2]};
        EXPECT_NEAR(node.depth, wet ? interpolate(v, node.lambda) : 0, 1e-14);
      }
      EXPECT_NEAR(cross(p[1] - p[0], p[2] - p[0]), share, 1e-14);
      EXPECT_GT(share, 0);
      area += share;
      wet_area += wet ? share : 0;
    }
    // The mean of max(0, v) is a third of the second divided difference of max(0, v)³.
    double volume = 0;
    for (unsigned int i = 0; i < 3; ++i)
      volume +=
          std::pow(std::max(0., v[i]), 3) / 3 / ((v[i] - v[(i + 1) % 3]) * (v[i] - v[(i + 2) % 3]));
    EXPECT_NEAR(area, 1, 1e-14);
    EXPECT_NEAR(wet_area * mean_wet_depth(v, CellShape::triangle), volume, 1e-10);
  }
}

TEST(PixelGrid, GivesEachPixelToOneCellAlsoOnEdgesAndVertices)
{
  const auto mesh = square(8);
  for (const double size : {25., 5., 100. / 7})
  {
    const PixelGrid grid(mesh->extent(), size, {0, 0});
    std::vector<int> owners(grid.count());
    for (unsigned int cell = 0; cell < mesh->cells.size(); ++cell)
    {
      std::vector<PixelGrid::Sample> samples;
      grid.cover(*mesh, cell, samples);
      for (const PixelGrid::Sample &sample : samples)
      {
        ++owners[sample.pixel];
        const double x = (sample.pixel % grid.columns + 0.5) * size;
        EXPECT_NEAR(sample.of(mesh->cells[cell].bed), 5 + x / 100, 1e-7);
      }
    }
    EXPECT_EQ(grid.columns, std::lround(100 / size));
    EXPECT_THAT(owners, Each(1));
  }
}

TEST(FaceAverages, AreExactFromAFinerMeshAndLoseNoWaterFromAnother)
{
  const auto faces = square(5);
  const Locator locator(*faces);
  const auto gathered = [&](unsigned int n)
  {
    MadeUpRun run;
    run.now.flood.mesh = square(n);
    run.move_to(47);
    return gather(run.now.flood, *faces, &locator);
  };
  const std::vector<FaceWater> own = gathered(5);
  EXPECT_NEAR(own[0].volume, 200 * (47 - 40. / 3) / 50, 1e-10);
  for (const auto &[n, tolerance] : {std::pair{20, 1e-10}, {3, 4.}, {7, 4.}})
  {
    double volume = 0;
    const std::vector<FaceWater> water = gathered(n);
    for (std::size_t face = 0; face < own.size(); ++face)
    {
      EXPECT_NEAR(water[face].volume, own[face].volume, tolerance);
      volume += water[face].volume;
    }
    EXPECT_NEAR(volume, 47 * 47, 1e-8);
  }
}

TEST(Curve, StaysShortAndKeepsItsEndsAndSpikes)
{
  Curve curve;
  for (int i = 0; i <= 50000; ++i)
    curve.add(i, i == 777 ? 9 : i == 30001 ? -9 : std::sin(i));
  EXPECT_LE(curve.points.size(), 2 * Curve::most_points);
  std::map<double, double> values;
  for (std::size_t i = 0; i < curve.points.size(); i += 2)
  {
    EXPECT_TRUE(i == 0 || curve.points[i] > curve.points[i - 2]);
    values[curve.points[i]] = curve.points[i + 1];
  }
  EXPECT_EQ(values.begin()->first, 0);
  EXPECT_EQ(values.rbegin()->first, 50000);
  EXPECT_EQ(values[777], 9);
  EXPECT_EQ(values[30001], -9);
}
} // namespace dwe::testing
