#pragma once

#include <dwe/subgrid/banks/bank_lines.h>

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
};

/// The anchors of the cells that banks touch. The parts of a cell in any refinement share its
/// anchor.
class Anchors
{
public:
  Anchors(const Mesh &mesh, const Ground &ground, const BankLines &banks, double spacing);

  /// Of a cell of the mesh, or of a refinement. None if no bank is near.
  std::optional<Anchor> of(const Mesh &mesh, unsigned int cell) const;

  /// Places where a channel is cut off from its cell, which has lower ground on its own side.
  Line blocked_channels;

private:
  struct Entry
  {
    std::array<Point, 3> corners;
    Anchor anchor;
  };

  std::vector<Entry> entries;
  BoxIndex boxes;
};
} // namespace dwe
