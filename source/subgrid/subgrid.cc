#include <dwe/subgrid/subgrid.h>

#include <cstring>

namespace dwe
{
namespace
{
/// Calls visit() on each member, which is plain data or a list of samples.
template <typename Cell, typename Visit>
void visit_cell(Cell &cell, const Visit &visit)
{
  visit(cell.bed);
  visit(cell.relief);
  visit(cell.detention);
  for (auto &side : cell.sides)
    visit(side);
  visit(cell.is_bank);
  visit(cell.crests);
  visit(cell.lows);
}

template <typename Whole, typename Visit>
void visit_finite_volumes(Whole &subgrid, const Visit &visit)
{
  for (auto &links : subgrid.links)
  {
    for (auto &profile : links.profiles)
      visit(profile);
    visit(links.crests);
    visit(links.owners);
  }
  for (auto &vertex : subgrid.vertices)
  {
    visit(vertex.bed);
    visit(vertex.area);
    visit(vertex.relief);
    visit(vertex.detention);
  }
}

struct Writer
{
  std::vector<char> &bytes;

  template <typename T>
  void operator()(const T &value) const
  {
    static_assert(std::is_trivially_copyable_v<T>);
    const char *const data = reinterpret_cast<const char *>(&value);
    bytes.insert(bytes.end(), data, data + sizeof(T));
  }

  void operator()(const std::vector<Sample> &samples) const
  {
    (*this)(samples.size());
    std::for_each(samples.begin(), samples.end(), *this);
  }

  void operator()(const Relief &relief) const { (*this)(relief.samples()); }
};

struct Reader
{
  const char *&next;

  template <typename T>
  void operator()(T &value) const
  {
    std::memcpy(static_cast<void *>(&value), next, sizeof(T));
    next += sizeof(T);
  }

  void operator()(std::vector<Sample> &samples) const
  {
    std::size_t size = 0;
    (*this)(size);
    samples.resize(size);
    std::for_each(samples.begin(), samples.end(), *this);
  }

  void operator()(Relief &relief) const
  {
    std::vector<Sample> samples;
    (*this)(samples);
    relief = Relief(samples);
  }
};
} // namespace

Subgrid Subgrid::part(const Indices &its_cells, const Indices &its_vertices) const
{
  Subgrid result;
  for (const unsigned int c : its_cells)
  {
    result.cells.push_back(cells[c]);
    if (!links.empty())
      result.links.push_back(links[c]);
  }
  for (std::size_t k = 0; k < its_vertices.size() && !vertices.empty(); ++k)
    result.vertices.push_back(vertices[its_vertices[k]]);
  for (const unsigned int node : lost_hollows.empty() ? Indices()
                                 : vertices.empty()   ? its_cells
                                                      : its_vertices)
    result.lost_hollows.push_back(lost_hollows[node]);
  return result;
}

std::vector<char> Subgrid::pack() const
{
  std::vector<char> bytes;
  const Writer write{bytes};
  write(std::array{cells.size(), links.size(), vertices.size(), lost_hollows.size()});
  std::for_each(lost_hollows.begin(), lost_hollows.end(), write);
  for (const auto &cell : cells)
    visit_cell(*cell, write);
  visit_finite_volumes(*this, write);
  return bytes;
}

Subgrid Subgrid::unpack(const std::vector<char> &bytes)
{
  const char *next = bytes.data();
  const Reader read{next};
  std::array<std::size_t, 4> sizes{};
  read(sizes);
  Subgrid result;
  result.lost_hollows.resize(sizes[3]);
  std::for_each(result.lost_hollows.begin(), result.lost_hollows.end(), read);
  for (std::size_t c = 0; c < sizes[0]; ++c)
  {
    const auto cell = std::make_shared<FineCell>();
    visit_cell(*cell, read);
    result.cells.push_back(cell);
  }
  result.links.resize(sizes[1]);
  result.vertices.resize(sizes[2]);
  visit_finite_volumes(result, read);
  return result;
}

Mesh with_lowest_beds(const Mesh &mesh)
{
  Mesh result = mesh;
  result.subgrid = nullptr;
  for (unsigned int c = 0; c < mesh.cells.size() && mesh.subgrid; ++c)
    result.cells[c].bed = mesh.subgrid->cells[c]->lows;
  return result;
}
} // namespace dwe
