#pragma once

#include <dwe/output/cell_notes.h>
#include <dwe/schemes/flood.h>

namespace dwe::output
{
/// Turns floods into VTU files, cut along the shoreline. VTK compresses an array in blocks; with
/// the cells in the mesh's order and the shore's pieces last, most blocks are the same in every
/// frame, and are compressed once for a mesh. A square is two triangles.
///
/// Each rank encodes the blocks of its own cells. The file still has a single piece, whatever the
/// number of ranks.
class VtuEncoder
{
public:
  /// This rank's sections, for Folder::replace_together(). Collective.
  std::vector<std::string> encode(const Flood &frame, const CellNotes &notes);

private:
  std::shared_ptr<const Mesh> mesh;
  /// The compressed blocks without water, by block and array; each is empty until it is needed.
  std::vector<std::vector<std::string>> dry_blocks;
};
} // namespace dwe::output
