#include <dwe/subgrid/banks/bank_lines.h>

#include <set>

namespace dwe
{

BankLines::BankLines(const std::vector<Bank> &banks)
{
  std::vector<Segment> all;
  for (unsigned int b = 0; b < banks.size(); ++b)
    for (std::size_t k = 0; k + 1 < banks[b].line.size(); ++k)
    {
      all.push_back({banks[b].line[k], banks[b].line[k + 1]});
      about.push_back({b, banks[b].crest[k], banks[b].crest[k + 1]});
    }
  pieces = SegmentIndex(std::move(all));
  courses = SegmentIndex(segments(courses_of(banks).lines));
}

bool BankLines::meet(const Box &box) const
{
  return !empty() && !pieces.meeting(box).empty();
}

bool BankLines::separate(const Point &a, const Point &b) const
{
  const Segment way{a, b};
  std::set<unsigned int> crossed;
  for (const unsigned int piece : pieces.meeting(bounds(way)))
    if (crosses(way, pieces[piece]) && crossed.erase(about[piece].bank) == 0)
      crossed.insert(about[piece].bank);
  return !crossed.empty();
}

bool BankLines::ends_in(const Box &box) const
{
  const auto found = pieces.meeting(box);
  return std::any_of(found.begin(), found.end(),
                     [&](unsigned int k)
                     {
                       return k == 0 || k + 1 == about.size() ||
                              about[k - 1].bank != about[k].bank ||
                              about[k + 1].bank != about[k].bank;
                     });
}

SpotLevel BankLines::lowest_in(const Box &box) const
{
  SpotLevel lowest{{}, HUGE_VAL};
  for (const unsigned int piece : pieces.meeting(box))
    if (const auto [bank, first, last] = about[piece]; first < lowest.level)
      lowest = {pieces[piece].from, first};
  return lowest;
}

double BankLines::nearest_crest(const Point &point) const
{
  const unsigned int piece = pieces.nearest(point);
  const auto [bank, first, last] = about[piece];
  return first + nearest_fraction(pieces[piece], point) * (last - first);
}
} // namespace dwe
