#pragma once

#include <dwe/mesh/geometry/spatial_index.h>

namespace dwe
{
/// Lines that are snapped together until they meet only at shared nodes, and no node lies nearer
/// to another node or line than the smaller of their tolerances.
class Sketch
{
public:
  struct Stroke
  {
    Line line;
    double size;      ///< The size of the cells along the stroke.
    double tolerance; ///< How far it may be moved.
    bool outline;     ///< The outline stays where it is, and the others move onto it.
  };

  /// A point that is to be a node of the line on which it lies.
  struct Pin
  {
    Point point;
    double tolerance;
  };

  /// Snaps the strokes together. Those of the outline must come first.
  Sketch(std::vector<Stroke> strokes, const std::vector<Pin> &pins);

  Line line(unsigned int stroke) const;

  /// Where the pins came to lie.
  const Line &pinned() const { return pin_points; }

private:
  struct Node
  {
    Point point;
    double tolerance;
  };

  /// The two nodes of an edge, the lower index first.
  using Ends = std::pair<unsigned int, unsigned int>;

  struct Edge
  {
    Ends ends;
    double size;
    double tolerance;
    bool outline;
    std::vector<unsigned int> added; ///< The nodes that it is to pass through.
  };

  std::optional<unsigned int> node_near(const Point &point, double tolerance) const;
  unsigned int add_node(const Point &point, double tolerance);
  unsigned int place(Point point, double tolerance);
  void trace_outline(const Stroke &stroke);
  void trace(const Stroke &stroke);
  void subdivide();
  void settle();
  std::vector<Edge> edges() const;
  bool catch_nodes(std::vector<Edge> &all, double scale) const;
  bool cross_edges(std::vector<Edge> &all, double scale);
  void reroute(std::vector<Edge> &all);
  Segment segment(const Ends &ends) const;

  std::vector<Stroke> strokes;
  std::vector<std::vector<unsigned int>> paths; ///< The nodes of each stroke.
  std::vector<Node> nodes;
  BoxIndex node_index;
  SegmentIndex outline;
  Line pin_points;
};
} // namespace dwe
