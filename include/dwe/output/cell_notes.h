#pragma once

#include <functional>
#include <vector>

namespace dwe
{
/// What a VTU frame tells of each owned cell besides its water. An empty list stands for zeros.
struct CellNotes
{
  std::vector<double> indicators; ///< The error indicator, after the step that reached the frame.
  std::vector<double> levels;     ///< How often the cell's size has been halved.
};

/// Returns the notes on the present mesh. It is called only when a frame is due.
using DescribeCells = std::function<CellNotes()>;
} // namespace dwe
