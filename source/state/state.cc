#include <dwe/mesh/part.h>
#include <dwe/state/migration.h>
#include <dwe/state/state.h>

#include <boost/container_hash/hash.hpp>
#include <dwe/subgrid/before_pools.h>
#include <dwe/subgrid/subgrid.h>
#include <numeric>

namespace dwe
{
namespace
{
using Place = StateField::Place;

/// The solution's rule is never used, since it moves together with the bed; see
/// adaptivity/transfer/transfer.h.
const StateField solution_field{"solver/v", Place::unknowns(), TransferRule::reset()};

Indices owned_cells(const Mesh &mesh)
{
  Indices cells(n_owned_cells(mesh));
  for (unsigned int c = 0; c < cells.size(); ++c)
    cells[c] = whole_index_of(mesh, c);
  return cells;
}
} // namespace

State::State(const LocalCells &cells, unsigned int block, MPI_Comm comm, const Archive *checkpoint)
    : its_mesh(cells.mesh), block(block), comm(comm), checkpoint(checkpoint),
      is_in_pools(mpi::any(its_mesh->subgrid != nullptr, comm))
{
  if (const NodeLayout *const nodes = cells.nodes)
  {
    AssertDimension(nodes->block, block);
    owned_nodes.assign(nodes->whole_index.begin(), nodes->whole_index.begin() + nodes->n_owned);
    partitioner = nodes->partitioner;
  }
  else
  {
    Assert(n_owned_cells(*its_mesh) == its_mesh->cells.size(),
           ExcMessage("Ghost cells need a layout."));
    Assert(block > 1 || !its_mesh->part, ExcMessage("A part's vertices need a layout."));
    for (unsigned int node = 0; node < (block > 1 ? n_pools(*its_mesh) : its_mesh->vertices.size());
         ++node)
      owned_nodes.push_back(block > 1 ? whole_index_of_pool(*its_mesh, node) : node);
    partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(block * owned_nodes.size());
  }
  field(solution_field);
}

unsigned int State::row_width(const Place &place) const
{
  return place.is_on_unknowns ? block : place.components;
}

Indices State::whole_indices(const Place &place) const
{
  return place.is_on_unknowns ? owned_nodes : owned_cells(*its_mesh);
}

/// A checkpoint names a cell by its key, and a vertex by its index in the whole mesh.
std::vector<State::Key> State::keys(const Place &place) const
{
  std::vector<Key> result;
  if (place.is_on_unknowns && block == 1)
    for (const unsigned int vertex : owned_nodes)
      result.emplace_back(vertex, 0);
  else
    for (unsigned int c = 0; c < n_owned_cells(*its_mesh); ++c)
      for (std::size_t pool = 0; pool < (place.is_on_unknowns ? pools_of(*its_mesh, c).size() : 1);
           ++pool)
        result.emplace_back(key_of(*its_mesh, c), pool);
  return result;
}

GhostedVector &State::field(const StateField &description)
{
  const Place &place = description.place;
  for (Entry &entry : fields)
    if (entry.description.name == description.name)
    {
      Assert(entry.description.place.is_on_unknowns == place.is_on_unknowns &&
                 entry.description.place.components == place.components,
             ExcMessage("Two different fields have the name " + description.name + "."));
      return entry.values;
    }

  Assert(place.components > 0, ExcMessage("A field needs at least one component."));
  Assert(place.is_on_unknowns || description.rule.kind != TransferRule::Kind::moments,
         ExcMessage("Moments belong to shape functions, and so lie on the unknowns."));
  Entry &entry = fields.emplace_back(Entry{description, {}});
  if (place.is_on_unknowns)
    entry.values.reinit(partitioner);
  else
    entry.values.reinit(place.components * n_owned_cells(*its_mesh));
  // A checkpoint from before the pools has other nodes; see simulation/water_into_pools.h.
  if (checkpoint != nullptr && !(place.is_on_unknowns && is_before_pools(*checkpoint)))
    load(entry);
  entry.values.update_ghost_values();
  return entry.values;
}

const GhostedVector *State::find(const std::string &name) const
{
  for (const Entry &entry : fields)
    if (entry.description.name == name)
      return &entry.values;
  return nullptr;
}

void State::save(Archive &archive) const
{
  for (const auto &[description, values] : fields)
  {
    const unsigned int width = row_width(description.place);
    std::vector<double> &rows =
        archive.rows(description.name, key_width(description.place) + width);
    const double *row = values.begin();
    for (const auto &[key, pool] : keys(description.place))
    {
      // Rows of zeros are left out. Most cells are dry, and a signal leaves little time to write.
      if (std::any_of(row, row + width, [](double x) { return x != 0; }))
      {
        rows.push_back(key);
        rows.insert(rows.end(), key_width(description.place) - 1, pool);
        rows.insert(rows.end(), row, row + width);
      }
      row += width;
    }
    Assert(row == values.end(), ExcMessage("A field must have one row for each key."));
  }
}

void State::load(Entry &entry) const
{
  const unsigned int width = row_width(entry.description.place);
  const unsigned int first = key_width(entry.description.place);
  std::unordered_map<Key, std::size_t, boost::hash<Key>> rows;
  for (const Key &key : keys(entry.description.place))
    rows.emplace(key, rows.size());
  checkpoint->for_each_row(
      entry.description.name, first + width,
      [&](const double *row)
      {
        if (const auto found = rows.find({row[0], first > 1 ? row[1] : 0}); found != rows.end())
          std::copy_n(row + first, width, entry.values.begin() + width * found->second);
      });
}

State State::moved_to(const LocalCells &cells) const
{
  State moved(cells, block, comm);
  const auto migration_of = [&](const Place &place)
  { return Migration(whole_indices(place), moved.whole_indices(place), comm); };
  const Migration of_nodes = migration_of(Place::unknowns()),
                  of_cells = migration_of(Place::cells());
  for (const auto &[description, values] : fields)
  {
    GhostedVector &next = moved.field(description);
    (description.place.is_on_unknowns ? of_nodes : of_cells)
        .move(values.begin(), next.begin(), row_width(description.place));
    next.update_ghost_values();
  }
  moved.checkpoint = checkpoint;
  return moved;
}

State State::adapted_to(const std::shared_ptr<const Mesh> &mesh, const Fill &fill) const
{
  Assert(block > 1, ExcMessage("Only a mesh whose nodes are its cells can be adapted."));
  Assert(checkpoint == nullptr, ExcMessage("The checkpoint's rows belong to the old mesh."));
  State adapted({mesh}, block, comm);
  for (auto entry = std::next(fields.begin()); entry != fields.end(); ++entry)
    fill(entry->description, entry->values.begin(), adapted.field(entry->description).begin());
  return adapted;
}
} // namespace dwe
