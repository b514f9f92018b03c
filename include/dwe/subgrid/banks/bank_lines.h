#pragma once

#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/subgrid/banks/bank.h>

namespace dwe
{
/// The banks' own lines, for questions about places.
class BankLines
{
public:
  explicit BankLines(const std::vector<Bank> &banks);

  bool empty() const { return pieces.empty(); }

  /// May be true of a box that is only close to a bank.
  bool meet(const Box &box) const;

  /// Whether the straight way from a to b ends on the other side of any bank.
  bool separate(const Point &a, const Point &b) const;

  Point nearest_point(const Point &point) const { return pieces.project(point); }
  double nearest_crest(const Point &point) const;

  bool ends_in(const Box &box) const;

  /// The lowest point of the crests in a box that they meet().
  SpotLevel lowest_in(const Box &box) const;

  /// The nearest piece of any Bank::course.
  const Segment &nearest_course(const Point &point) const
  {
    return courses[courses.nearest(point)];
  }

private:
  struct Piece
  {
    unsigned int bank;
    double first_crest, last_crest;
  };

  SegmentIndex pieces, courses;
  std::vector<Piece> about;
};
} // namespace dwe
