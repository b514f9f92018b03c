#pragma once

#include <dwe/base/packer.h>
#include <dwe/subgrid/banks/bank_lines.h>

#include <functional>
#include <optional>

namespace dwe
{
/// The point whose side of the banks a cell is on. That is its centre, unless a channel runs
/// through the cell beyond a bank: the cell must then carry that channel, or would block it.
struct Anchor
{
  Point point;
  /// In a channel: the level above which the ground is no longer its floor.
  double top_of_floor = HUGE_VAL;
  /// Where a channel passes through a bank in the cell. Without one its level is infinite.
  SpotLevel gap{{}, HUGE_VAL};
  /// Whether a channel passes the end of a bank in the cell, which is then on both its sides.
  bool passes_end = false;
};

/// The anchors of the cells that banks touch: those of triangles at once, and those of squares as
/// they are asked for. The parts of a cell in any refinement share its anchor.
class Anchors
{
public:
  Anchors(const Mesh &mesh, const Ground &ground, const BankLines &banks, double spacing);

  /// Those of triangles, for another rank.
  void pack(Packer &pack) const { pack(entries); }
  explicit Anchors(Unpacker &unpack);

  /// Of the cell with this centre, in the mesh or in a refinement. None if no bank is near.
  std::optional<Anchor> at(const Point &centre) const;

  /// Places where a channel is cut off from its cell, which has lower ground on its own side.
  mutable Line blocked_channels;

private:
  struct Entry
  {
    std::array<Point, 3> corners;
    Anchor anchor;
  };

  void index_entries();

  std::vector<Entry> entries;
  BoxIndex boxes;
  std::function<std::optional<Anchor>(const Point &)> of_square;
};
} // namespace dwe
