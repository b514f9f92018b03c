#pragma once

#include <dwe/base/archive.h>
#include <dwe/discretization/node_layout.h>
#include <dwe/state/state_field.h>

#include <list>

namespace dwe
{
/// The cells that one rank holds. They are a part of the mesh, or all of it, or none.
struct LocalCells
{
  std::shared_ptr<const Mesh> mesh;

  /// The scheme's nodes on these cells. Where this is null, there are no ghosts.
  const NodeLayout *nodes = nullptr;
};

/// All numbers on the mesh that must outlast a step: the solution, and the fields that the parts of
/// a run have registered.
///
/// A part registers a field by asking for it with field(). From then on the field is written to
/// checkpoints, moved to new partitions and transferred to new meshes, with no further code. All
/// functions that are not const are collective, and so is moved_to().
class State
{
public:
  /// Starts with a solution of zero, or with that of the @p checkpoint. A node has @p block
  /// unknowns: one at a vertex, or three in a cell or a pool. The checkpoint must last until
  /// close_checkpoint().
  State(const LocalCells &cells, unsigned int block, MPI_Comm comm,
        const Archive *checkpoint = nullptr);

  /// Returns the field's numbers. The first call registers it, and fills it from the checkpoint if
  /// there is one, or else with zeros. The reference lasts until the state is assigned to.
  GhostedVector &field(const StateField &description);

  /// Returns null if no field of this name has been registered.
  const GhostedVector *find(const std::string &name) const;

  /// The solution is the first field of every state.
  GhostedVector &solution() { return fields.front().values; }
  const GhostedVector &solution() const { return fields.front().values; }

  const std::shared_ptr<const Mesh> &mesh() const { return its_mesh; }
  /// Whether the nodes are pools. A rank without cells cannot tell from its mesh.
  bool has_pools() const { return is_in_pools; }

  /// Fields that are registered from now on start at zero.
  void close_checkpoint() { checkpoint = nullptr; }

  /// Adds this rank's rows of all fields.
  void save(Archive &archive) const;

  /// Returns the same state on another partition of the same mesh.
  State moved_to(const LocalCells &cells) const;

  /// Returns a state with the same fields on an adapted @p mesh, which covers the same ground on
  /// this rank. Its solution is zero, and @p fill(description, old numbers, new numbers) sets each
  /// other field.
  using Fill = std::function<void(const StateField &, const double *, double *)>;
  State adapted_to(const std::shared_ptr<const Mesh> &mesh, const Fill &fill) const;

private:
  struct Entry
  {
    StateField description;
    GhostedVector values;
  };

  /// A field has one row of numbers for each owned node, or for each owned cell.
  unsigned int row_width(const StateField::Place &place) const;
  Indices whole_indices(const StateField::Place &place) const;
  /// A checkpoint names a row by one number, and a pool's row by a second, its index in its cell.
  using Key = std::pair<double, double>;
  std::vector<Key> keys(const StateField::Place &place) const;
  unsigned int key_width(const StateField::Place &place) const
  {
    return place.is_on_unknowns && is_in_pools ? 2 : 1;
  }
  void load(Entry &entry) const;

  std::shared_ptr<const Mesh> its_mesh;
  unsigned int block;
  MPI_Comm comm;
  const Archive *checkpoint;
  bool is_in_pools;
  /// Each owned node's index in the whole mesh.
  Indices owned_nodes;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  std::list<Entry> fields;
};
} // namespace dwe
