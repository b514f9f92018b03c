#include <dwe/mesh/generator/sketch.h>

#include <algorithm>
#include <tuple>

namespace dwe
{
namespace
{
/// The part of its tolerance by which the outline gives way, so that a narrow arm stays open.
constexpr double outline_give = 0.1;

void append(std::vector<unsigned int> &path, unsigned int node)
{
  if (path.empty() || path.back() != node)
    path.push_back(node);
}
} // namespace

Sketch::Sketch(std::vector<Stroke> all, const std::vector<Pin> &pins) : strokes(std::move(all))
{
  std::vector<Line> outline_lines;
  for (const Stroke &stroke : strokes)
    if (stroke.outline)
    {
      trace_outline(stroke);
      outline_lines.push_back(line(paths.size() - 1));
    }
  outline = SegmentIndex(segments(outline_lines));
  for (const Pin &pin : pins)
  {
    const unsigned int node = place(pin.point, pin.tolerance);
    pin_points.push_back(nodes[node].point);
  }
  for (const Stroke &stroke : strokes)
    if (!stroke.outline)
      trace(stroke);
  settle();
  // With a node for each cell, lines that meet at a sharp angle are joined up to where they part.
  subdivide();
  settle();
}

Line Sketch::line(unsigned int stroke) const
{
  Line points;
  for (const unsigned int node : paths[stroke])
    points.push_back(nodes[node].point);
  return points;
}

Segment Sketch::segment(const Ends &ends) const
{
  return {nodes[ends.first].point, nodes[ends.second].point};
}

std::optional<unsigned int> Sketch::node_near(const Point &point, double tolerance) const
{
  std::optional<unsigned int> nearest;
  for (const unsigned int n : node_index.meeting(widened({point, point}, tolerance)))
    if (const double gap = norm(nodes[n].point - point);
        gap <= std::min(tolerance, nodes[n].tolerance))
    {
      nearest = n;
      tolerance = gap;
    }
  return nearest;
}

unsigned int Sketch::add_node(const Point &point, double tolerance)
{
  nodes.push_back({point, tolerance});
  node_index.add({point, point});
  return nodes.size() - 1;
}

unsigned int Sketch::place(Point point, double tolerance)
{
  if (!outline.within(tolerance, point).empty())
    point = outline.project(point);
  const std::optional<unsigned int> near = node_near(point, tolerance);
  if (!near)
    return add_node(point, tolerance);
  nodes[*near].tolerance = std::min(nodes[*near].tolerance, tolerance);
  return *near;
}

void Sketch::trace_outline(const Stroke &stroke)
{
  std::vector<unsigned int> &path = paths.emplace_back();
  for (const Point &point : stroke.line)
  {
    const auto beside = [&](unsigned int n)
    { return norm(nodes[n].point - point) < stroke.tolerance; };
    if (!path.empty() && beside(path.front()) && &point == &stroke.line.back())
      break;
    if (!path.empty() && beside(path.back()))
      continue;
    const std::optional<unsigned int> near = node_near(point, outline_give * stroke.tolerance);
    path.push_back(near ? *near : add_node(point, stroke.tolerance));
  }
  append(path, path.front());
}

void Sketch::trace(const Stroke &stroke)
{
  std::vector<unsigned int> path;
  for (const Point &point : stroke.line)
    append(path, place(point, stroke.tolerance));
  paths.push_back(std::move(path));
}

void Sketch::subdivide()
{
  std::vector<Edge> all = edges();
  for (Edge &edge : all)
  {
    const Segment whole = segment(edge.ends);
    const Line points =
        densified({whole.from, whole.to}, std::max(edge.size, whole.length() / 1e3));
    for (std::size_t i = 1; i + 1 < points.size(); ++i)
      if (!node_near(points[i], edge.tolerance))
        edge.added.push_back(edge.outline ? add_node(points[i], edge.tolerance)
                                          : place(points[i], edge.tolerance));
  }
  reroute(all);
}

void Sketch::settle()
{
  // Snapping can undo itself where many lines meet, so after some rounds it reaches less far.
  constexpr int full_rounds = 16;
  for (int round = 0; round < 100; ++round)
  {
    const double scale = std::max(std::pow(0.75, std::max(round - full_rounds, 0)), 1e-4);
    std::vector<Edge> all = edges();
    if (!catch_nodes(all, scale) && !cross_edges(all, scale))
      return;
    reroute(all);
  }
}

std::vector<Sketch::Edge> Sketch::edges() const
{
  std::vector<Edge> all;
  for (std::size_t s = 0; s < paths.size(); ++s)
    for (std::size_t i = 1; i < paths[s].size(); ++i)
      all.push_back({std::minmax(paths[s][i - 1], paths[s][i]),
                     strokes[s].size,
                     strokes[s].tolerance,
                     strokes[s].outline,
                     {}});
  // Where several strokes share an edge, the most exacting one sets its tolerance and size.
  std::sort(all.begin(), all.end(),
            [](const Edge &a, const Edge &b)
            {
              return std::tuple(a.ends, !a.outline, a.tolerance, a.size) <
                     std::tuple(b.ends, !b.outline, b.tolerance, b.size);
            });
  all.erase(std::unique(all.begin(), all.end(),
                        [](const Edge &a, const Edge &b) { return a.ends == b.ends; }),
            all.end());
  return all;
}

/// An edge takes the nodes near it that see it under an obtuse angle. Its parts are then shorter
/// than it was, so this ends.
bool Sketch::catch_nodes(std::vector<Edge> &all, double scale) const
{
  bool any = false;
  for (Edge &edge : all)
  {
    const Segment whole = segment(edge.ends);
    const double reach = scale * edge.tolerance * (edge.outline ? outline_give : 1);
    for (const unsigned int n : node_index.meeting(widened(bounds(whole), reach)))
      if (const Point &p = nodes[n].point;
          dot(whole.from - p, whole.to - p) < 0 &&
          distance(whole, p) < std::min(reach, scale * nodes[n].tolerance))
        edge.added.push_back(n);
    any = any || !edge.added.empty();
  }
  return any;
}

bool Sketch::cross_edges(std::vector<Edge> &all, double scale)
{
  std::vector<Segment> lines;
  lines.reserve(all.size());
  for (const Edge &edge : all)
    lines.push_back(segment(edge.ends));
  const SegmentIndex index(lines);

  bool any = false;
  for (unsigned int a = 0; a < all.size(); ++a)
    for (const unsigned int b : index.meeting(bounds(lines[a])))
      if (const std::optional<Point> point = b > a ? crossing(lines[a], lines[b]) : std::nullopt)
      {
        const unsigned int node =
            place(*point, scale * std::min(all[a].tolerance, all[b].tolerance));
        all[a].added.push_back(node);
        all[b].added.push_back(node);
        any = true;
      }
  return any;
}

void Sketch::reroute(std::vector<Edge> &all)
{
  for (Edge &edge : all)
  {
    const Segment whole = segment(edge.ends);
    const auto rank = [&](unsigned int n)
    { return std::pair(dot(nodes[n].point - whole.from, whole.to - whole.from), n); };
    std::sort(edge.added.begin(), edge.added.end(),
              [&](unsigned int a, unsigned int b) { return rank(a) < rank(b); });
  }
  for (std::vector<unsigned int> &path : paths)
  {
    std::vector<unsigned int> longer{path.front()};
    for (std::size_t i = 1; i < path.size(); ++i)
    {
      const Ends ends = std::minmax(path[i - 1], path[i]);
      const std::vector<unsigned int> &added =
          std::partition_point(all.begin(), all.end(), [&](const Edge &e) { return e.ends < ends; })
              ->added;
      for (std::size_t k = 0; k < added.size(); ++k)
        append(longer, added[path[i - 1] < path[i] ? k : added.size() - 1 - k]);
      append(longer, path[i]);
    }
    path = std::move(longer);
  }
}
} // namespace dwe
