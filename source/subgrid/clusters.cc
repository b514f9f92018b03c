#include <dwe/base/assert.h>
#include <dwe/subgrid/clusters.h>

#include <numeric>

namespace dwe
{
namespace
{
/// What points are told apart by: two coordinates, the conductivity, and up to three heights.
constexpr unsigned int first_height = 3, n_features = 6;
using Features = std::array<double, n_features>;

/// A cluster with less error is not divided. Plane ground then gets 16 clusters, and its edges 8.
constexpr double enough = 3e-4;

/// Water shallower than this share of the range of the heights need not see the finest of them. The
/// millimetre is the precision of a survey.
constexpr double shallow_share = 0.05, shallow_depth = 1e-3;

struct Entry
{
  Features features;
  double weight;
  const GroundPoint *point;
};

/// The entries from `first` to before `last`.
struct Cluster
{
  Entry *first, *last;
  double weight = 0;
  Features mean{}, variance{};
  unsigned int worst = 0; ///< The feature by which it would be divided.
  double error = 0;

  /// A height's variance counts against the square of the depth at which it matters.
  Cluster(Entry *first, Entry *last, const Features &shallow) : first(first), last(last)
  {
    for (const Entry *entry = first; entry != last; ++entry)
    {
      weight += entry->weight;
      for (unsigned int f = 0; f < n_features; ++f)
      {
        const double offset = entry->features[f] - first->features[f];
        mean[f] += entry->weight * offset;
        variance[f] += entry->weight * offset * offset;
      }
    }
    for (unsigned int f = 0; f < n_features; ++f)
    {
      mean[f] /= weight;
      variance[f] = std::max(0.0, variance[f] / weight - mean[f] * mean[f]);
      mean[f] += first->features[f];
      const double scale = f < first_height ? 1 : mean[f] + shallow[f];
      if (const double its_error = weight * variance[f] / (scale * scale); its_error > error)
      {
        error = its_error;
        worst = f;
      }
    }
  }

  /// An even spread has the rise sqrt(12 variance), but must not reach beyond the points.
  GroundPoint summary(unsigned int n_heights) const
  {
    const auto *const heights = variance.begin() + first_height;
    // Water is mostly level, so a sloping plane must fit this much better to be taken for it.
    constexpr double better = 10;
    const auto *const best = std::min_element(heights, heights + n_heights);
    const unsigned int f = better * *best < *heights ? best - variance.begin() : first_height;
    GroundPoint sum{{mean[0], mean[1]}, weight};
    double inner_variance = 0, foot = HUGE_VAL, top = -HUGE_VAL;
    for (const Entry *entry = first; entry != last; ++entry)
    {
      const GroundPoint &point = *entry->point;
      const double share = point.weight / weight;
      sum.level += share * (point.level - first->point->level);
      sum.conductivity += share * point.conductivity;
      sum.normal = sum.normal + share * point.normal;
      sum.bank += share * point.bank;
      inner_variance += share * point.rise * point.rise / 12;
      foot = std::min(foot, entry->features[f] - 0.5 * point.rise);
      top = std::max(top, entry->features[f] + 0.5 * point.rise);
    }
    sum.level += first->point->level;
    sum.rise = std::min({std::sqrt(12 * (variance[f] + inner_variance)), 2 * (mean[f] - foot),
                         2 * (top - mean[f])});
    return sum;
  }
};

/// Heights count from the lowest, and the conductivity is relative to its mean.
std::vector<Entry> entries_of(const std::vector<GroundPoint> &points,
                              const std::vector<Point> &gradients, Features &shallow)
{
  double weight = 0, conductivity = 0;
  for (const GroundPoint &point : points)
  {
    weight += point.weight;
    conductivity += point.weight * point.conductivity;
  }
  std::vector<Entry> entries;
  entries.reserve(points.size());
  for (const GroundPoint &point : points)
    entries.push_back({{point.place.x, point.place.y, point.conductivity * weight / conductivity},
                       point.weight,
                       &point});

  shallow.fill(shallow_depth);
  for (unsigned int k = 0; k < gradients.size(); ++k)
  {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (Entry &entry : entries)
    {
      const double height = entry.point->level - dot(gradients[k], entry.point->place);
      entry.features[first_height + k] = height;
      low = std::min(low, height);
      high = std::max(high, height);
    }
    for (Entry &entry : entries)
      entry.features[first_height + k] -= low;
    shallow[first_height + k] += shallow_share * (high - low);
  }
  return entries;
}
} // namespace

Sample GroundPoint::over(const Corners &bed) const
{
  const double datum = bed[0] + place.x * (bed[1] - bed[0]) + place.y * (bed[2] - bed[0]);
  // Level ground still needs a rise to divide by. This is far below any depth that flows.
  constexpr double least_rise = 1e-9;
  return {float(place.x),
          float(place.y),
          float(weight),
          float(level - datum - 0.5 * rise),
          float(std::max(rise, least_rise)),
          float(conductivity)};
}

std::vector<GroundPoint> cluster(const std::vector<GroundPoint> &points,
                                 const std::vector<Point> &gradients, unsigned int most)
{
  Assert(!gradients.empty() && first_height + gradients.size() <= n_features,
         ExcMessage("Heights are judged over one to three planes."));
  if (points.empty())
    return {};
  Features shallow;
  std::vector<Entry> entries = entries_of(points, gradients, shallow);
  std::vector<Cluster> clusters{{entries.data(), entries.data() + entries.size(), shallow}};

  // The worst cluster is divided at its mean, which soon parts a narrow channel from its plain.
  while (clusters.size() < most)
  {
    Cluster &worst =
        *std::max_element(clusters.begin(), clusters.end(),
                          [](const Cluster &a, const Cluster &b) { return a.error < b.error; });
    if (worst.error < enough)
      break;
    Entry *const last = worst.last;
    Entry *const middle = std::partition(
        worst.first, last,
        [&](const Entry &entry) { return entry.features[worst.worst] < worst.mean[worst.worst]; });
    Assert(middle != worst.first && middle != last, ExcMessage("A mean lies between its values."));
    worst = {worst.first, middle, shallow};
    clusters.emplace_back(middle, last, shallow);
  }

  std::vector<GroundPoint> result;
  result.reserve(clusters.size());
  for (const Cluster &each : clusters)
    result.push_back(each.summary(gradients.size()));

  return result;
}
} // namespace dwe
