#include <dwe/base/format.h>
#include <dwe/base/median.h>
#include <dwe/base/mpi.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/geometry/geos.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/layout.h>
#include <dwe/subgrid/banks/bank.h>
#include <dwe/subgrid/banks/skeleton.h>

#include <algorithm>
#include <map>
#include <utility>

namespace dwe
{
namespace
{
using Chain = Skeleton::Chain;

/// How far apart two points of a cell can lie, in cell sizes. Ridges are sought at this width, and
/// gaps in them are bridged up to it.
constexpr double reach = 1.5;

/// Banks longer than this many cell sizes for each square of that size would dictate the mesh.
constexpr double densest = 0.75;

/// The search has no more pixels, and a square no wider, so that their numbers stay 32-bit.
constexpr double most_pixels = 1e9, most_pixels_a_cell = 500;

/// That of the coarse cells, which let most through.
double cell_size_of(const Mesh &mesh)
{
  if (mesh.squares)
    return std::sqrt(mesh.squares->grid.area(mesh.squares->layout->base_level));
  double sum = 0;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    for (unsigned int i = 0; i < 3; ++i)
      sum += mesh.area(c) * segment(mesh, 3 * c + i).length() / 3;
  return sum / total_area(mesh);
}

/// Traces the crests of the ridges that are at least so high.
class Tracer
{
public:
  Tracer(const Ridges &ridges, double size, double least_height, bool has_true_pixels)
      : ridges(ridges), size(size), pixel(ridges.grid.size), least_height(least_height),
        has_true_pixels(has_true_pixels)
  {
  }

  std::vector<Bank> banks() const
  {
    Indices high;
    std::copy_if(ridges.pixels.begin(), ridges.pixels.end(), std::back_inserter(high),
                 [&](unsigned int k) { return ridges.height(k) >= least_height; });
    Skeleton crests(ridges, std::move(high));
    crests.fill_holes(std::pow(size / pixel / 4, 2));
    crests.thin_to_crest(ends_of(crests));

    const auto is_spur = [&](const Chain &chain)
    { return length(line_of(chain)) < size / 2 || is_steep(chain); };
    std::vector<Chain> chains = pruned(crests.chains(), is_spur);
    drop_mounds(chains);

    std::vector<Bank> result;
    for (const Chain &chain : closed_up(chains))
    {
      Bank &bank = result.emplace_back(Bank{line_of(chain), {}, {}});
      for (std::size_t k = 0; k < chain.size(); ++k)
      {
        const Point direction = bank.line[std::min(k + 2, chain.size() - 1)] -
                                bank.line[std::max<std::size_t>(k, 2) - 2];
        bank.crest.push_back(has_true_pixels ? ridges.level(chain[k])
                                             : ridges.top(chain[k], direction));
      }
      lead_outside(bank);
      bank.course = course_of(bank.line);
      if (length(bank.course) == 0)
        result.pop_back();
    }
    return result;
  }

private:
  Point centre(unsigned int k) const { return ridges.grid.centre(k); }

  Line line_of(const Chain &chain) const
  {
    Line line(chain.size());
    std::transform(chain.begin(), chain.end(), line.begin(),
                   [&](unsigned int k) { return centre(k); });
    return line;
  }

  static std::map<unsigned int, unsigned int> count_ends(const std::vector<Chain> &chains)
  {
    std::map<unsigned int, unsigned int> counts;
    for (const Chain &chain : chains)
      for (const unsigned int end : {chain.front(), chain.back()})
        ++counts[end];
    return counts;
  }

  /// Removes the branches with a free end that are spurs: at each junction the shortest first, so
  /// that the last one stays as the end of the line.
  template <typename IsSpur>
  static std::vector<Chain> pruned(std::vector<Chain> chains, const IsSpur &is_spur)
  {
    for (std::size_t before = 0; std::exchange(before, chains.size()) != chains.size();)
    {
      std::stable_sort(chains.begin(), chains.end(),
                       [](const Chain &a, const Chain &b) { return a.size() < b.size(); });
      std::map<unsigned int, unsigned int> ends = count_ends(chains);
      std::vector<Chain> kept;
      for (Chain &chain : chains)
      {
        unsigned int &first = ends[chain.front()], &last = ends[chain.back()];
        if (std::min(first, last) == 1 && std::max(first, last) > 2 && is_spur(chain))
          --(first > 2 ? first : last);
        else
          kept.push_back(std::move(chain));
      }
      chains = joined(std::move(kept));
    }
    return chains;
  }

  /// Where the ridges end: the tops near the free ends of their middle lines.
  Indices ends_of(const Skeleton &whole) const
  {
    Skeleton middle(ridges, whole.list());
    middle.thin_to_middle();
    const auto is_bulge = [&](const Chain &chain)
    {
      return length(line_of(chain)) < size / 2 + pixel * std::max(middle.half_width(chain.front()),
                                                                  middle.half_width(chain.back()));
    };
    const std::vector<Chain> chains = pruned(middle.chains(), is_bulge);
    std::map<unsigned int, unsigned int> counts = count_ends(chains);
    Indices ends;
    for (const Chain &chain : chains)
      for (const Chain &inward : {chain, Chain(chain.rbegin(), chain.rend())})
      {
        if (counts[inward.front()] != 1)
          continue;

        // A middle line ends in a corner of its ridge, which lies at the foot. So the end is taken
        // a ridge's width back.
        unsigned int half_width = 1;
        for (std::size_t k = 0; k < inward.size() && double(k) * pixel < reach * size; ++k)
          half_width = std::max(half_width, middle.half_width(inward[k]));
        unsigned int &top = ends.emplace_back(
            inward[std::min<std::size_t>(2 * (half_width - 1), inward.size() / 4)]);
        for (unsigned int step = 0; step < half_width; ++step)
          for (const unsigned int other : ridges.grid.neighbours(top))
            top = whole.contains(other) && ridges.height(other) > ridges.height(top) ? other : top;
      }
    return ends;
  }

  /// Along a hill's spur the crest falls by more within a cell than it stands above its sides, so
  /// no water stays behind it.
  bool is_steep(const Chain &chain) const
  {
    const std::size_t span =
        std::clamp<std::size_t>(std::lround(size / pixel / 2), 1, chain.size() - 1);
    std::vector<double> slopes, heights;
    for (std::size_t k = 0; k + span < chain.size(); ++k)
      slopes.push_back(std::abs(ridges.level(chain[k + span]) - ridges.level(chain[k])) /
                       std::max(pixel, norm(centre(chain[k + span]) - centre(chain[k]))));
    for (const unsigned int k : chain)
      heights.push_back(ridges.height(k));
    return median(slopes) * size > 2 * median(heights);
  }

  /// Water finds its way round a lone ridge that is shorter than a cell, unless that is a dam.
  void drop_mounds(std::vector<Chain> &chains) const
  {
    const Skeleton nothing(ridges, {});
    const auto abuts = [&](const Chain &chain)
    {
      const Chain beyond = continuation(chain, nothing);
      return leaves_domain(beyond.back()) ||
             ridges.level(beyond.back()) > ridges.level(chain.back());
    };
    std::map<unsigned int, unsigned int> ends = count_ends(chains);
    const auto is_mound = [&](const Chain &chain)
    {
      const double its_length = norm(centre(chain.back()) - centre(chain.front()));
      if (ends[chain.front()] != 1 || ends[chain.back()] != 1)
        return false;
      if (is_steep(chain))
        return true;
      return its_length < size && double(chain.size()) * pixel < 2 * size &&
             (its_length < size / 4 || !abuts(chain) || !abuts({chain.rbegin(), chain.rend()}));
    };
    chains.erase(std::remove_if(chains.begin(), chains.end(), is_mound), chains.end());
  }

  bool leaves_domain(unsigned int k) const
  {
    const std::array<unsigned int, 8> around = ridges.grid.neighbours(k);
    return std::any_of(around.begin(), around.end(),
                       [&](unsigned int other) { return std::isnan(ridges.level(other)); });
  }

  Point heading(const Line &line) const
  {
    const std::size_t span =
        std::clamp<std::size_t>(std::lround(size / pixel / 2), 1, line.size() - 1);
    const Point way = line.back() - line[line.size() - 1 - span];
    return 1 / std::max(norm(way), pixel) * way;
  }

  /// The way on from a chain's last pixel over the highest ground ahead, until it meets one of the
  /// @p others or the domain's edge. A way that meets nothing and falls ends before it does.
  Chain continuation(const Chain &chain, const Skeleton &others) const
  {
    // A step may turn by up to 60 degrees. One that strays from the straight line must gain this
    // slope, so that the way crosses a gap in the bank and does not follow its floor.
    constexpr double least_cosine = 0.5, cost_of_straying = 0.1;
    const Point start = centre(chain.back()), ahead = heading(line_of(chain));
    Chain way{chain.back()};
    // A chain ends a ridge's width before its ridge does, and that stretch is no gap. But a way
    // that has fallen more steeply than a road has left its ridge, and may be crossing a valley.
    const auto has_fallen = [&](unsigned int k)
    {
      constexpr double steepest_crest = 0.03;
      return ridges.level(chain.back()) - ridges.level(k) >
             least_height + steepest_crest * norm(centre(k) - start);
    };
    const auto goes_on = [&]
    {
      const double distance = norm(centre(way.back()) - start);
      return distance < reach * size ||
             (distance < 2 * reach * size && ridges.height(way.back()) >= least_height &&
              std::none_of(way.begin(), way.end(), has_fallen));
    };
    while (goes_on())
    {
      if (leaves_domain(way.back()))
        return way;
      unsigned int best = no_index;
      double best_score = -HUGE_VAL;
      for (const unsigned int next : ridges.grid.neighbours(way.back()))
      {
        const Point step = centre(next) - centre(way.back());
        const double score =
            others.contains(next)
                ? HUGE_VAL
                : ridges.level(next) -
                      cost_of_straying * std::abs(cross(ahead, centre(next) - start));
        if (dot(step, ahead) > least_cosine * norm(step) && score > best_score)
        {
          best = next;
          best_score = score;
        }
      }
      if (best == no_index)
        break;
      way.push_back(best);
      if (others.contains(best))
        return way;
    }

    // In a hillside half a cell is enough.
    const double crest = ridges.level(way[0]);
    const auto is_past = [&](unsigned int k)
    { return ridges.level(k) < crest - least_height || norm(centre(k) - start) > size / 2; };
    way.erase(std::find_if(way.begin(), way.end(), is_past), way.end());
    return way;
  }

  /// A ridge fades out before it meets a hillside or the domain's edge, and is broken by each
  /// channel. So the free ends are led on. A line that has the terrain's own levels is never wrong.
  std::vector<Chain> closed_up(const std::vector<Chain> &chains) const
  {
    Skeleton all(ridges, {});
    for (const Chain &chain : chains)
      for (const unsigned int k : chain)
        all.insert(k);

    std::map<unsigned int, unsigned int> ends = count_ends(chains);
    Indices tips;
    for (const Chain &chain : chains)
      for (const Chain &outward : {chain, Chain(chain.rbegin(), chain.rend())})
        if (ends[outward.back()] == 1)
        {
          const Chain way = continuation(outward, all);
          if (way.size() == 1 || !all.contains(way.back()))
            tips.push_back(way.back());
          for (const unsigned int k : way)
            all.insert(k);
        }
    all.thin_to_crest(tips);
    return pruned(all.chains(),
                  [&](const Chain &chain)
                  {
                    return length(line_of(chain)) < size / 4 && !leaves_domain(chain.front()) &&
                           !leaves_domain(chain.back());
                  });
  }

  /// The last pixel's centre is still inside the domain, and would leave a slit.
  void lead_outside(Bank &bank) const
  {
    for (int end = 0; end < 2; ++end)
    {
      const Point place = ridges.grid.locate(bank.line.back());
      const unsigned int last = std::lround(place.y) * ridges.grid.columns + std::lround(place.x);
      Point outward;
      for (const unsigned int other : ridges.grid.neighbours(last))
        if (std::isnan(ridges.level(other)))
          outward = outward + (centre(other) - centre(last));
      if (norm(outward) > 0)
      {
        bank.line.push_back(bank.line.back() + 1.5 * pixel / norm(outward) * outward);
        bank.crest.push_back(bank.crest.back());
      }
      std::reverse(bank.line.begin(), bank.line.end());
      std::reverse(bank.crest.begin(), bank.crest.end());
    }
  }

  /// Within a twentieth of a cell of the line, but with no side so short that it needs small cells.
  Line course_of(const Line &line) const
  {
    const double shortest = std::min(size / 3, length(line) / 8);
    Line course;
    for (const Point &corner : simplified(line, std::max(size / 20, 0.75 * pixel)))
      if (course.empty() || norm(corner - course.back()) >= shortest)
        course.push_back(corner);
    if (course.size() > 1)
      course.pop_back();
    course.push_back(line.back());
    return course;
  }

  const Ridges &ridges;
  const double size, pixel, least_height;
  const bool has_true_pixels; ///< Whether they are the terrain's own, with nothing between them.
};

/// The banks, without as many of the lower ones as it takes to stay within @p most_length.
std::vector<Bank> trace_highest(const Ridges &ridges, double size, bool has_true_pixels,
                                double most_length, Notes &notes)
{
  for (double least_height = least_relief;; least_height *= 2)
  {
    std::vector<Bank> banks = Tracer(ridges, size, least_height, has_true_pixels).banks();
    double sum = 0;
    for (const Bank &bank : banks)
      sum += length(bank.course);
    if (sum > most_length)
      continue;
    if (least_height > least_relief)
      notes.warnings.push_back(
          "Banks: the terrain has too many ridges for this mesh to follow, so those lower than " +
          show(least_height) +
          " m hold no water back. Give those that matter as Mesh/Breaklines, or use a smaller "
          "Size");
    return banks;
  }
}
} // namespace

std::vector<Bank> find_banks(const Settings &settings, const Mesh &mesh, double spacing,
                             Notes &notes)
{
  const double size = cell_size_of(mesh);
  const Box extent = mesh.extent();
  const Point span = extent.upper - extent.lower;
  const auto *const raster = dynamic_cast<const RasterField *>(settings.terrain.elevation.get());
  double pixel = raster != nullptr ? raster->pixel_size() : spacing;
  pixel *= std::ceil(std::max(std::sqrt(span.x * span.y / most_pixels), size / most_pixels_a_cell) /
                     pixel);
  const PixelGrid grid(widened(extent, 2 * pixel), pixel,
                       raster != nullptr ? raster->extent().lower : Point{});

  const Ground ground(settings, mesh);
  const Ridges ridges(mesh, ground, grid, std::max(3, int(std::ceil(reach * size / pixel))),
                      least_relief);

  // A small domain has room for twenty cells' length in any case.
  const double most_length = std::max(densest * total_area(mesh) / size, 20 * size);
  Packer pack;
  mpi::on_first_rank(comm_of(mesh),
                     [&]
                     {
                       pack_banks(trace_highest(ridges, size,
                                                raster != nullptr && pixel == raster->pixel_size(),
                                                most_length, notes),
                                  pack);
                     });
  mpi::broadcast(pack.bytes, comm_of(mesh));
  Unpacker unpack(pack.bytes);
  return unpack_banks(unpack);
}
} // namespace dwe
