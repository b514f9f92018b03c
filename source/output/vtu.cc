#include <dwe/output/encoding.h>
#include <dwe/output/shore.h>
#include <dwe/output/vtu.h>

namespace dwe::output
{
namespace
{
const std::string list_name = "solution.pvd";

std::string frame_name(std::size_t index)
{
  const std::string digits = std::to_string(index);
  return "solution-" + std::string(4 - std::min<std::size_t>(4, digits.size()), '0') + digits +
         ".vtu";
}

/// A frame as VTK's arrays. Water may jump between cells, so each wet cell has points of its own;
/// dry cells share theirs where the bed is continuous.
struct Surface
{
  explicit Surface(const Flood &frame) : shared_point(frame.mesh->vertices.size(), std::int32_t(-1))
  {
    connectivity.reserve(4 * frame.v.size());
    velocity.reserve(4 * frame.v.size());
    for (unsigned int cell = 0; cell < frame.v.size(); ++cell)
      if (highest(frame.v[cell]) > 0)
        add_wet_cell(frame, cell);
      else
        add_dry_cell(*frame.mesh, cell);
  }

  std::int32_t add_point(const Point &point, double bed_level, double water_depth)
  {
    points.insert(points.end(), {point.x, point.y, 0});
    bed.push_back(bed_level);
    depth.push_back(water_depth);
    level.push_back(bed_level + water_depth);
    return std::int32_t(bed.size() - 1);
  }

  void add_dry_cell(const Mesh &mesh, unsigned int cell)
  {
    const Mesh::Cell &ground = mesh.cells[cell];
    for (unsigned int i = 0; i < 3; ++i)
    {
      std::int32_t &point = shared_point[ground.vertices[i]];
      if (point < 0 || bed[point] != ground.bed[i])
        point = add_point(mesh.corner(cell, i), ground.bed[i], 0);
      connectivity.push_back(point);
    }
    velocity.insert(velocity.end(), {0, 0, 0});
  }

  void add_wet_cell(const Flood &frame, unsigned int cell)
  {
    const Mesh &mesh = *frame.mesh;
    const ShoreCut cut(frame.v[cell]);
    const std::size_t first = bed.size();
    for (unsigned int i = 0; i < cut.node_count; ++i)
      add_point(i < 3 ? mesh.corner(cell, i) : mesh.point(cell, cut.nodes[i].lambda),
                interpolate(mesh.cells[cell].bed, cut.nodes[i].lambda), cut.nodes[i].depth);
    const Point flow = frame.velocity(cell, mean_wet_depth(frame.v[cell]));
    for (const ShoreCut::Triangle &triangle : cut)
    {
      for (const unsigned int node : triangle.nodes)
        connectivity.push_back(std::int32_t(first + node));
      const Point own = triangle.wet ? flow : Point{};
      velocity.insert(velocity.end(), {float(own.x), float(own.y), 0});
    }
  }

  std::vector<std::int32_t> shared_point; ///< By the mesh's vertex.
  std::vector<double> points, bed, depth, level;
  std::vector<std::int32_t> connectivity;
  std::vector<float> velocity; ///< By triangle.
};

/// Appends a DataArray: a table of block sizes and then the compressed blocks, each in base 64.
void add_array(std::string &xml, const std::string &attributes, std::string_view bytes)
{
  constexpr std::size_t block = 1 << 18;
  std::vector<std::uint64_t> table{(bytes.size() + block - 1) / block, block, bytes.size() % block};
  std::string blocks;
  for (std::size_t start = 0; start < bytes.size(); start += block)
  {
    const std::string compressed = compress(bytes.substr(start, block));
    table.push_back(compressed.size());
    blocks += compressed;
  }
  xml += "<DataArray " + attributes + " format=\"binary\">\n" + base64(bytes_of(table));
  xml += base64(blocks);
  xml += "\n</DataArray>\n";
}

std::string vtu_text(const Surface &surface)
{
  constexpr std::uint8_t vtk_triangle = 5;
  std::vector<std::int32_t> offsets(surface.connectivity.size() / 3);
  for (std::size_t i = 0; i < offsets.size(); ++i)
    offsets[i] = std::int32_t(3 * (i + 1));

  std::string xml = R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64")"
                    R"( compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
<Piece NumberOfPoints=")";
  xml += std::to_string(surface.bed.size()) + "\" NumberOfCells=\"" +
         std::to_string(offsets.size()) + "\">\n<Points>\n";
  add_array(xml, R"(type="Float64" NumberOfComponents="3")", bytes_of(surface.points));
  xml += "</Points>\n<Cells>\n";
  add_array(xml, R"(type="Int32" Name="connectivity")", bytes_of(surface.connectivity));
  add_array(xml, R"(type="Int32" Name="offsets")", bytes_of(offsets));
  add_array(xml, R"(type="UInt8" Name="types")", std::string(offsets.size(), vtk_triangle));
  xml += "</Cells>\n<PointData Scalars=\"depth\">\n";
  add_array(xml, R"(type="Float64" Name="depth")", bytes_of(surface.depth));
  add_array(xml, R"(type="Float64" Name="level")", bytes_of(surface.level));
  add_array(xml, R"(type="Float64" Name="bed")", bytes_of(surface.bed));
  xml += "</PointData>\n<CellData Vectors=\"velocity\">\n";
  add_array(xml, R"(type="Float32" Name="velocity" NumberOfComponents="3")",
            bytes_of(surface.velocity));
  xml += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return xml;
}
} // namespace

VtuSeries::VtuSeries(const Settings &settings, Folder &folder)
    : FrameSampler("vtu", settings.time.start, settings.output.interval), folder(folder)
{
  folder.reserve(list_name);
  folder.reserve("solution-[0-9][0-9][0-9][0-9].vtu");
}

void VtuSeries::write_frame(const Flood &frame)
{
  const std::string name = frame_name(times.size());
  folder.replace(name, vtu_text(Surface(frame)));
  folder.keep(name);
  times.push_back(frame.time);
  // A long list may lag by a hundredth, or rewriting it would cost more than the frames.
  if (times.size() > listed + listed / 100)
    write_list();
}

void VtuSeries::write_list()
{
  std::string xml = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                    "<Collection>\n";
  for (std::size_t i = 0; i < times.size(); ++i)
    xml += "<DataSet timestep=\"" + show_time(times[i]) + "\" file=\"" + frame_name(i) + "\"/>\n";
  folder.replace(list_name, xml + "</Collection>\n</VTKFile>\n");
  listed = times.size();
}

void VtuSeries::finish(const Snapshot &now)
{
  FrameSampler::finish(now);
  if (listed < times.size())
    write_list();
}

void VtuSeries::save(Archive &checkpoint)
{
  FrameSampler::save(checkpoint);
  checkpoint.arrays["vtu/times"] = times;
}

void VtuSeries::resume(const Snapshot &now, const Archive &checkpoint)
{
  FrameSampler::resume(now, checkpoint);
  times = checkpoint.array("vtu/times");
  write_list();
}
} // namespace dwe::output
