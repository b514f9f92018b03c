#pragma once

#include <dwe/subgrid/banks/ridges.h>

namespace dwe
{
/// A set of a grid's pixels that is thinned to lines. Thinning never parts what is connected, and
/// never opens a ring, so no way through the set appears.
class Skeleton
{
public:
  /// Pixels in a row, from one end or junction to the next. A ring ends where it starts.
  using Chain = Indices;

  Skeleton(const Ridges &ridges, Indices pixels);

  bool contains(unsigned int pixel) const { return states[pixel].is_in; }
  void insert(unsigned int pixel);

  /// Fills the holes of no more than this many pixels.
  void fill_holes(std::size_t largest);

  /// Peels the set evenly from all sides, and keeps the ends of its lines.
  void thin_to_middle();

  /// In pixels, as thin_to_middle() has found it.
  unsigned int half_width(unsigned int pixel) const { return states[pixel].layer; }

  /// Takes the lowest pixels first, but not the anchors. What is left is the highest way between
  /// those, so its lowest point is where water first gets across.
  void thin_to_crest(const Indices &anchors);

  std::vector<Chain> chains() const;

  const Indices &list() const { return pixels; }

private:
  struct State
  {
    bool is_in = false;
    bool is_queued = false;
    unsigned char layer = 0;
  };

  bool is_simple(unsigned int pixel) const;
  Indices links(unsigned int pixel) const;
  void forget_removed();

  const Ridges &ridges;
  Indices pixels;
  PagedArray<State> states;
};

/// Joins the chains that meet end to end where no third one does.
std::vector<Skeleton::Chain> joined(std::vector<Skeleton::Chain> chains);
} // namespace dwe
