#include <dwe/base/format.h>
#include <dwe/base/median.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/part.h>
#include <dwe/physics/friction.h>
#include <dwe/physics/infiltration.h>
#include <dwe/physics/plausibility.h>
#include <dwe/physics/rained_ground.h>
#include <dwe/physics/survey.h>

#include <algorithm>
#include <limits>
#include <set>

namespace dwe
{
namespace
{
constexpr std::size_t most_probes = 200;

/// At most @p most of the indices below n, evenly spread.
std::vector<unsigned int> spread(std::size_t n, std::size_t most)
{
  std::vector<unsigned int> picks;
  const std::size_t count = std::min(n, most);
  for (std::size_t k = 0; k < count; ++k)
    picks.push_back((2 * k + 1) * n / (2 * count));
  return picks;
}

/// The depth at which a discharge per unit width flows over typical ground of the mesh.
class NormalFlow
{
public:
  NormalFlow(const Mesh &mesh, const FrictionLaw &law, double length)
      : friction(law), length(length)
  {
    std::vector<double> slopes, conductivities;
    for (const unsigned int c : spread(n_typical_cells(mesh), 2000))
    {
      slopes.push_back(norm(mesh.gradient(c, mesh.cells[c].bed)));
      conductivities.push_back(law.conductivity(mesh.cells[c].friction[0]));
    }
    slope = median(slopes);
    conductivity = median(conductivities);
  }

  double depth(double flux) const
  {
    if (!(flux > 0))
      return 0;
    double low = 1e-9, high = 1e4;
    for (int halving = 0; halving < 30; ++halving)
    {
      const double h = std::sqrt(low * high);
      (friction.uniform_flow(conductivity, h, slope + h / length).value < flux ? low : high) = h;
    }
    return high;
  }

  /// The time in which a wall of water of this depth runs across a cell.
  double crossing_time(double depth, double cell_size) const
  {
    return cell_size * depth /
           friction.uniform_flow(conductivity, depth, slope + depth / cell_size).value;
  }

private:
  const Friction friction;
  double length;
  double slope;
  double conductivity;
};

/// A quantity's peak and integral from the start until some time.
struct Course
{
  double peak = 0;
  double integral = 0;
};

/// Follows the mean of value(probe, time) over the probes to the end of each period, and collects
/// the field's breakpoints. The times at which its integral passes the @p marks are breakpoints
/// too.
template <typename Value>
std::vector<Course> follow(const Field &field, const Settings::Time &time,
                           const std::vector<Point> &probes, std::vector<Breakpoint> &breakpoints,
                           const Value &value, const std::set<double> &marks = {})
{
  const std::vector<double> ends = period_ends(time.start, time.end);
  std::vector<double> times = ends;
  times.push_back(time.start);
  if (field.varies_in_time())
  {
    std::vector<Point> watched;
    for (const unsigned int p : spread(probes.size(), field.varies_in_space() ? 16 : 1))
      watched.push_back(probes[p]);
    for (const Breakpoint &breakpoint : field.breakpoints(time.start, time.end, watched))
    {
      breakpoints.push_back(breakpoint);
      times.push_back(breakpoint.time);
    }
    constexpr int pieces = 16;
    double from = time.start;
    for (const double to : ends)
    {
      for (int k = 1; k < pieces; ++k)
        times.push_back(from + (to - from) * k / pieces);
      from = to;
    }
  }
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());

  std::vector<Course> courses;
  Course course;
  for (std::size_t k = 0; k + 1 < times.size(); ++k)
  {
    const double span = times[k + 1] - times[k], before = course.integral;
    // These are the two Gauss points of the interval.
    for (const double s : {0.21132486540518713, 0.78867513459481287})
      for (std::size_t p = 0; p < probes.size(); ++p)
      {
        const double sample =
            value(p, field.value_in_step(probes[p], times[k] + s * span, times[k], times[k + 1]));
        course.peak = std::max(course.peak, sample);
        course.integral += 0.5 * span * std::max(0.0, sample) / probes.size();
      }
    for (auto mark = marks.upper_bound(before);
         mark != marks.lower_bound(course.integral) && before < course.integral; ++mark)
      breakpoints.push_back(
          {times[k] + span * (*mark - before) / (course.integral - before), false});
    if (times[k + 1] == ends[courses.size()])
      courses.push_back(course);
  }
  return courses;
}

/// Marks those of a level's breakpoints, from @p first on, at which its rate of rise changes by
/// more than most of the greatest rate so far. An hourly table of a tide has none.
void mark_abrupt_breakpoints(const Field &level, const Point &probe, const Settings::Time &time,
                             std::size_t first, std::vector<Breakpoint> &breakpoints)
{
  double fastest = 0;
  for (std::size_t k = first; k < breakpoints.size(); ++k)
  {
    const double now = breakpoints[k].time;
    const double before = k > first ? breakpoints[k - 1].time : time.start;
    const double after = k + 1 < breakpoints.size() ? breakpoints[k + 1].time : time.end;
    const double rate_before =
        (level.value(probe, now) - level.value(probe, before)) / (now - before);
    const double rate_after = (level.value(probe, after) - level.value(probe, now)) / (after - now);
    fastest = std::max({fastest, std::abs(rate_before), std::abs(rate_after)});
    breakpoints[k].abrupt =
        breakpoints[k].sharp && std::abs(rate_after - rate_before) > 0.6 * fastest;
  }
}

/// The least and the greatest of the depths that the kinds of flow reach.
void set_depths(const std::vector<double> &depths, Scales &scales)
{
  // A trickle beside a flood does not set the scale.
  const double greatest = *std::max_element(depths.begin(), depths.end());
  scales.depth = scales.deepest = greatest;
  for (const double depth : depths)
    if (depth > 0)
      scales.depth = std::min(scales.depth, std::max(depth, 1e-3 * greatest));
}

/// Gives the first periods, if they are dry, the scales of the first with water.
void fill_dry_periods(std::vector<Scales> &scales)
{
  // Less water than least_water is the tail of a formula. A case without any water still needs some
  // scale.
  constexpr double least_water = 1e-5, without_water = 0.01;
  if (scales.back().deepest == 0)
    scales.back().depth = scales.back().deepest = without_water;
  for (std::size_t k = scales.size() - 1; k-- > 0;)
    if (scales[k].deepest < least_water)
      scales[k] = scales[k + 1];
}

struct DomainBoundary
{
  std::vector<Point> points;
  std::vector<double> beds;
};

/// Some midpoints of a boundary's faces, the lowest among them.
DomainBoundary sample_boundary(const Mesh &mesh, int boundary)
{
  std::vector<std::pair<double, Point>> all;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    for (unsigned int i = 0; i < 3; ++i)
      if (mesh.cells[c].boundary[i] == boundary)
        all.emplace_back(0.5 * (mesh.cells[c].bed[i] + mesh.cells[c].bed[(i + 1) % 3]),
                         0.5 * (mesh.corner(c, i) + mesh.corner(c, (i + 1) % 3)));
  DomainBoundary domain_boundary;
  for (const unsigned int k : spread(all.size(), most_probes))
  {
    domain_boundary.beds.push_back(all[k].first);
    domain_boundary.points.push_back(all[k].second);
  }
  return domain_boundary;
}

Point any_point(const Geometry &geometry)
{
  if (!geometry.points.empty())
    return geometry.points[0].point;
  return geometry.lines.empty() ? geometry.polygons.at(0).outer[0] : geometry.lines[0][0];
}

void follow_series(const Settings::Structure &structure, const Settings::Time &time,
                   std::vector<Breakpoint> &breakpoints)
{
  constexpr double rounding = 1e-9;
  for (const PluginInfo &type : structure_types().list())
    for (const PluginKey &key : type.name == structure.type ? type.keys : std::vector<PluginKey>())
      if (const FieldPtr &field = structure.options.entries.at(key.name).field;
          field && field->varies_in_time())
        follow(*field, time, {any_point(structure.location)}, breakpoints,
               [&](std::size_t, double value)
               {
                 if (value < -rounding && key.kind != PluginKey::Kind::level)
                   structure.options.refuse(key.name, "falls to " + show(value),
                                            "Give 0 or more, as with max(0, ...).");
                 return value;
               });
}

/// The depths of rain at which runoff begins in some of the @p cells; the least, if they are many.
std::set<double> initial_losses(const Settings &settings, const Mesh &mesh,
                                const std::vector<unsigned int> &cells)
{
  constexpr std::size_t most = 8;
  std::set<double> losses;
  for (const unsigned int k :
       spread(settings.infiltration.acts_on_rain() ? cells.size() : 0, most_probes))
    losses.insert(Soil(settings.infiltration, nullptr, mesh.centre(cells[k]), settings.time.start)
                      .initial_loss());
  losses.erase(std::next(losses.begin(), std::min(most, losses.size())), losses.end());
  return losses;
}

void merge(std::vector<Breakpoint> &breakpoints, double resolution)
{
  std::sort(breakpoints.begin(), breakpoints.end(),
            [](const Breakpoint &a, const Breakpoint &b) { return a.time < b.time; });
  std::vector<Breakpoint> merged;
  for (const Breakpoint &breakpoint : breakpoints)
    if (merged.empty() || breakpoint.time > merged.back().time + resolution)
      merged.push_back(breakpoint);
    else if ((breakpoint.sharp && !merged.back().sharp) || breakpoint.abrupt)
      merged.back() = breakpoint;
  breakpoints = merged;
}
} // namespace

std::vector<double> boundary_lengths(const Mesh &mesh, std::size_t n_boundaries)
{
  std::vector<double> lengths(n_boundaries);
  for_each_named_side(mesh, [&](unsigned int, unsigned int, const CellSide &side)
                      { lengths[side.boundary] += side.segment.length(); });
  return lengths;
}

Survey::Survey(const Problem &problem, const Mesh &mesh, double initial_depth)
{
  const Settings &settings = problem.settings;
  const double area = total_area(mesh);
  Scales of_mesh;
  of_mesh.length = std::sqrt(area);
  of_mesh.extent = norm(mesh.extent().upper - mesh.extent().lower);
  of_mesh.resolution = std::sqrt(2.0 / n_whole_cells(mesh)) / (1U << settings.adaptivity.levels);
  scales.assign(period_ends(settings.time.start, settings.time.end).size(), of_mesh);

  // A flood is taken to be a tenth of the domain wide, and rain to run as far before it gathers.
  const double reach = of_mesh.length / 10;
  const NormalFlow normal(mesh, *problem.law, of_mesh.length);
  const auto as_it_is = [](std::size_t, double value) { return value; };
  std::vector<std::vector<double>> depths(scales.size(), {initial_depth});

  const std::vector<double> lengths = boundary_lengths(mesh, settings.boundaries.size());
  for (unsigned int b = 0; b < lengths.size(); ++b)
  {
    const FieldPtr &field = settings.boundaries[b].value;
    if (settings.boundaries[b].has_curve())
      compare_rating_with_bed(settings, mesh, b, notes);
    if (!field)
      continue;
    const BoundaryCondition &condition = *problem.conditions[b];
    const DomainBoundary domain_boundary = sample_boundary(mesh, b);
    const bool supplies = condition.kind() == BoundaryCondition::Kind::supply;
    const bool is_slope = settings.boundaries[b].type == "normal depth";
    input::Range given;
    const std::size_t first_breakpoint = breakpoints.size();
    const std::vector<Course> courses =
        follow(*field, settings.time, domain_boundary.points, breakpoints,
               [&](std::size_t p, double value)
               {
                 if (value < 0 && is_slope)
                   throw InputError(field->origin,
                                    "the slope of a normal depth boundary is " + show(value),
                                    "Give the fall per metre as a positive number.");
                 given.add(value);
                 const BoundarySite site{value,      domain_boundary.beds[p], 0, 1,
                                         lengths[b], problem.law.get()};
                 return supplies ? condition.supply(site) * lengths[b] : condition.depth(site);
               });
    if (condition.kind() == BoundaryCondition::Kind::depth && !domain_boundary.points.empty())
      mark_abrupt_breakpoints(*field, domain_boundary.points[0], settings.time, first_breakpoint,
                              breakpoints);
    for (std::size_t k = 0; k < courses.size(); ++k)
      depths[k].push_back(supplies ? normal.depth(courses[k].peak / std::max(reach, lengths[b]))
                                   : courses[k].peak);
    inflow_volume += supplies ? courses.back().integral : 0;
    if (settings.boundaries[b].type == "level")
      compare_level_with_bed(settings, mesh, b, given, notes);
    if (is_slope && given.most <= 0)
      notes.warnings.push_back(
          prefix(field->origin) + "with a slope of 0 no water leaves by boundary '" +
          settings.boundaries[b].name +
          "', so it is a wall. Give the fall per metre, or leave the Value out to "
          "take the slope of the reach");
  }

  for (const Settings::Source &source : settings.sources)
  {
    const std::vector<Course> courses = follow(*source.discharge, settings.time,
                                               {any_point(source.location)}, breakpoints, as_it_is);
    for (std::size_t k = 0; k < courses.size(); ++k)
      depths[k].push_back(normal.depth(courses[k].peak / reach));
    inflow_volume += courses.back().integral;
  }

  for (const Settings::Structure &structure : settings.structures)
    follow_series(structure, settings.time, breakpoints);

  for (const auto &[rain, cells, its_area] : find_rained_ground(settings, mesh, notes))
  {
    std::vector<Point> probes;
    for (const unsigned int k : spread(cells.size(), rain->varies_in_space() ? most_probes : 1))
      probes.push_back(mesh.centre(cells[k]));
    if (probes.empty())
      continue;
    const std::vector<Course> courses = follow(*rain, settings.time, probes, breakpoints, as_it_is,
                                               initial_losses(settings, mesh, cells));
    for (std::size_t k = 0; k < courses.size(); ++k)
      depths[k].push_back(std::min(normal.depth(courses[k].peak * reach), courses[k].integral));
    rain_volume += courses.back().integral * its_area;
  }

  merge(breakpoints, 1e-11 * (settings.time.end - settings.time.start));

  for (std::size_t k = 0; k < scales.size(); ++k)
    set_depths(depths[k], scales[k]);
  fill_dry_periods(scales);
  for (Scales &period : scales)
    period.crossing_time = normal.crossing_time(period.deepest, period.resolution * period.length);
}
} // namespace dwe
