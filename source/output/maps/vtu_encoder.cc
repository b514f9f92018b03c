#include <dwe/output/encoding.h>
#include <dwe/output/maps/vtu_encoder.h>
#include <dwe/output/shore.h>

#include <utility>

namespace dwe::output
{
namespace
{
constexpr unsigned int block_cells = 256;

struct Array
{
  const char *opening; ///< The tags before it.
  const char *attributes;
  std::size_t bytes_per_cell;
  bool shows_water;
};

/// In the order of Surface::bytes().
constexpr std::array<Array, 8> arrays{
    {{"<Points>\n", R"(type="Float64" NumberOfComponents="3")", 72, false},
     {"</Points>\n<Cells>\n", R"(type="Int32" Name="connectivity")", 12, true},
     {"", R"(type="Int32" Name="offsets")", 4, false},
     {"", R"(type="UInt8" Name="types")", 1, false},
     {"</Cells>\n<PointData Scalars=\"depth\">\n", R"(type="Float64" Name="depth")", 24, true},
     {"", R"(type="Float64" Name="level")", 24, true},
     {"", R"(type="Float64" Name="bed")", 24, false},
     {"</PointData>\n<CellData Vectors=\"velocity\">\n",
      R"(type="Float32" Name="velocity" NumberOfComponents="3")", 12, true}}};

/// A stretch of VTK's arrays. Water and bed may jump, so each cell has three points of its own.
struct Surface
{
  /// The stretch that begins at a cell of the mesh.
  explicit Surface(std::size_t cell) : point_end(3 * cell), triangle_end(cell)
  {
    points.reserve(9 * block_cells);
    for (std::vector<double> *const values : {&depth, &level, &bed})
      values->reserve(3 * block_cells);
  }

  std::int32_t add_point(const Point &point, double bed_level, double water_depth)
  {
    for (const double coordinate : {point.x, point.y, 0.})
      points.push_back(coordinate);
    bed.push_back(bed_level);
    depth.push_back(water_depth);
    level.push_back(bed_level + water_depth);
    return std::int32_t(point_end++);
  }

  void add_triangle(const std::array<std::int32_t, 3> &corners, const Point &flow)
  {
    constexpr std::uint8_t vtk_triangle = 5;
    for (const std::int32_t corner : corners)
      connectivity.push_back(corner);
    offsets.push_back(std::int32_t(3 * ++triangle_end));
    types.push_back(vtk_triangle);
    for (const double component : {flow.x, flow.y, 0.})
      velocity.push_back(float(component));
  }

  /// Adds the cell's corners and one triangle here, and what else its shore needs to @p rest.
  void add_cell(const Flood &frame, unsigned int cell, bool with_water, Surface &rest)
  {
    const Mesh &mesh = *frame.mesh;
    const Corners &ground = mesh.cells[cell].bed;
    const Corners v = with_water ? frame.v[cell] : Corners{};
    const ShoreCut cut(v);
    std::array<std::int32_t, 5> point{};
    for (unsigned int i = 0; i < 3; ++i)
      point[i] = add_point(mesh.corner(cell, i), ground[i], cut.nodes[i].depth);
    for (unsigned int i = 3; i < cut.node_count; ++i)
      point[i] = rest.add_point(mesh.point(cell, cut.nodes[i].lambda),
                                interpolate(ground, cut.nodes[i].lambda), 0);
    const Point flow = highest(v) > 0 ? frame.velocity(cell, mean_wet_depth(v)) : Point{};
    Surface *target = this;
    for (const auto &[nodes, wet, share] : cut)
      std::exchange(target, &rest)
          ->add_triangle({point[nodes[0]], point[nodes[1]], point[nodes[2]]}, wet ? flow : Point{});
  }

  std::array<std::string_view, arrays.size()> bytes() const
  {
    return {bytes_of(points), bytes_of(connectivity), bytes_of(offsets), bytes_of(types),
            bytes_of(depth),  bytes_of(level),        bytes_of(bed),     bytes_of(velocity)};
  }

  std::size_t point_end;
  std::size_t triangle_end;
  std::vector<double> points, depth, level, bed;
  std::vector<std::int32_t> connectivity, offsets;
  std::vector<std::uint8_t> types;
  std::vector<float> velocity;
};

/// The cells from @p first to before @p end. Their shores go to @p rest.
Surface stretch(const Flood &frame, unsigned int first, unsigned int end, bool with_water,
                Surface &rest)
{
  Surface surface(first);
  for (unsigned int cell = first; cell < end; ++cell)
    surface.add_cell(frame, cell, with_water, rest);
  return surface;
}

/// One array as VTK wants it: a table of the blocks' sizes, and then the blocks.
struct Blocks
{
  void add(const std::string &block)
  {
    table.push_back(block.size());
    data += block;
  }

  /// Adds the array's last blocks, and appends its element to @p xml.
  void close(const Array &array, const std::string &rest, std::string &xml)
  {
    const std::size_t size = array.bytes_per_cell * block_cells;
    for (std::size_t start = 0; start < rest.size(); start += size)
      add(store(std::string_view(rest).substr(start, size)));
    table.insert(table.begin(), {table.size(), size, rest.size() % size});
    xml.append(array.opening).append("<DataArray ").append(array.attributes);
    xml.append(" format=\"binary\">\n").append(base64(bytes_of(table))).append(base64(data));
    xml.append("\n</DataArray>\n");
  }

  std::vector<std::uint64_t> table;
  std::string data;
};

using AllBlocks = std::array<Blocks, arrays.size()>;

void add_block(const Flood &frame, unsigned int first, std::vector<std::string> &dry,
               Surface &shore, AllBlocks &blocks)
{
  const unsigned int end = first + block_cells;
  if (dry.empty())
  {
    const Surface ground = stretch(frame, first, end, false, shore);
    for (const std::string_view bytes : ground.bytes())
      dry.push_back(compress(bytes));
  }
  if (std::all_of(frame.v.begin() + first, frame.v.begin() + end,
                  [](const Corners &v) { return highest(v) <= 0; }))
  {
    for (std::size_t i = 0; i < arrays.size(); ++i)
      blocks[i].add(dry[i]);
    return;
  }
  // The water's numbers differ in every digit: they would shrink little, and slowly.
  const Surface water = stretch(frame, first, end, true, shore);
  for (std::size_t i = 0; i < arrays.size(); ++i)
    arrays[i].shows_water ? blocks[i].add(store(water.bytes()[i])) : blocks[i].add(dry[i]);
}
} // namespace

std::string VtuEncoder::encode(const Flood &frame)
{
  const unsigned int cells = frame.v.size();
  if (std::exchange(mesh, frame.mesh) != frame.mesh)
    dry_blocks.assign(cells / block_cells, {});

  AllBlocks blocks;
  Surface shore(cells);
  for (unsigned int block = 0; block < dry_blocks.size(); ++block)
    add_block(frame, block * block_cells, dry_blocks[block], shore, blocks);
  const Surface last = stretch(frame, cells - cells % block_cells, cells, true, shore);

  std::string xml = R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64")"
                    R"( compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
<Piece NumberOfPoints=")";
  xml += std::to_string(shore.point_end) + "\" NumberOfCells=\"" +
         std::to_string(shore.triangle_end) + "\">\n";
  std::size_t size = 0;
  for (std::size_t i = 0; i < arrays.size(); ++i)
    size += blocks[i].data.size() + last.bytes()[i].size() + shore.bytes()[i].size();
  xml.reserve(size * 3 / 2);
  for (std::size_t i = 0; i < arrays.size(); ++i)
    blocks[i].close(arrays[i], std::string(last.bytes()[i]).append(shore.bytes()[i]), xml);
  xml += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return xml;
}
} // namespace dwe::output
