#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/parameters/settings.h>

#include <array>
#include <dwe/base/indices.h>
#include <map>
#include <vector>

namespace dwe
{
/// The case's lines that divide the fine terrain: its weirs, gates and bridges, which no water
/// passes but by their own laws, and its breaklines, which are sills.
class DividingLines
{
public:
  /// Lines that come this near, in m, are meant to meet. That is a pixel of a fine survey, and less
  /// than any opening that one would draw.
  static constexpr double joining_distance = 0.5;

  struct Piece
  {
    Segment segment;
    /// The index in Settings::structures, or no_index for a breakline.
    unsigned int structure;
    /// A breakline's crest at the two ends, or NaN where the terrain gives it.
    std::array<double, 2> levels;
    /// Whether the line ends at each of the two points without meeting another.
    std::array<bool, 2> is_free{};

    bool is_barrier() const { return structure != no_index; }
  };

  explicit DividingLines(const Settings &settings);

  bool empty() const { return pieces.empty(); }
  std::vector<const Piece *> meeting(const Box &box) const;
  /// Returns the pieces that a straight @p way crosses.
  std::vector<const Piece *> crossed_by(const Segment &way) const;
  /// Returns the barrier whose line stands for that of a @p structure. That is another barrier
  /// where a gate is drawn on a levee; the two then act side by side.
  unsigned int host_of(unsigned int structure) const { return hosts[structure]; }
  /// Returns the least width of a strip between two barriers in the box; infinity if there is none.
  double narrowest_strip(const Box &box) const;

  /// These facts say which ends were joined.
  Notes notes;
  Line joined_ends;

private:
  void find_hosts(const Settings &settings);
  void add(const Line &line, unsigned int structure,
           const std::map<Point, double, ByPosition> &levels);
  void join_ends(const Settings &settings);
  void index_pieces();

  std::vector<Piece> pieces;
  SegmentIndex index;
  Indices hosts;
};
} // namespace dwe
