#include <dwe/schemes/section_flow.h>

namespace dwe
{
namespace
{
/// How often the way from a to b crosses the line from left to right, less how often back.
double crossings_of(const Line &line, const Point &a, const Point &b)
{
  double count = 0;
  for (std::size_t k = 0; k + 1 < line.size(); ++k)
  {
    const Point along = line[k + 1] - line[k];
    const bool starts_left = cross(along, a - line[k]) > 0;
    const bool ends_left = cross(along, b - line[k]) > 0;
    if (starts_left != ends_left &&
        (cross(b - a, line[k] - a) > 0) != (cross(b - a, line[k + 1] - a) > 0))
      count += starts_left ? 1 : -1;
  }
  return count;
}
} // namespace

SectionFlow::SectionFlow(const Scheme &scheme, const Line &line) : scheme(scheme)
{
  const NodeLayout &layout = scheme.layout;
  std::vector<Point> centres(layout.n_nodes);
  for (unsigned int node = 0; node < layout.n_owned; ++node)
    centres[node] = scheme.storage->centre(node);
  const auto coordinate = [&](unsigned int node, unsigned int k) -> double &
  { return k == 0 ? centres[node].x : centres[node].y; };
  layout.exchange(2, coordinate,
                  [&](unsigned int node, unsigned int k, double value)
                  { coordinate(node, k) = value; });

  for (unsigned int node = 0; node < layout.n_owned; ++node)
    for (const unsigned int other : scheme.neighbours[node])
      if (layout.whole_index[other] > layout.whole_index[node])
        if (const double sign = crossings_of(line, centres[node], centres[other]); sign != 0)
          crossings.push_back({node, other, sign});

  Subset seen(layout.n_nodes);
  for (const Forcing::Opening &opening : scheme.forcing->openings)
  {
    // This share of a face's length is far enough outside that a line along the boundary is
    // crossed, whatever its rounding.
    constexpr double share_of_length = 0.05;
    const FaceGeometry &face = scheme.offline_data.faces[opening.face];
    const Point outside =
        0.5 * (opening.points[0] + opening.points[1]) + share_of_length * face.length * face.normal;
    for (const unsigned int unknown : opening.unknowns)
    {
      const unsigned int node = unknown / layout.block;
      const double sign = crossings_of(line, centres[node], outside);
      if (sign != 0 && layout.is_owned(node) && !seen.contains(node))
      {
        crossings.push_back({node, no_index, sign});
        seen.insert(node);
      }
    }
  }
}

double SectionFlow::outflow(const Crossing &crossing, const std::vector<double> &shares) const
{
  const unsigned int node = crossing.node;
  const Forcing &forcing = *scheme.forcing;
  std::vector<Transfer> transfers;
  scheme.assembly->transfers(node, transfers);

  // What leaves an imposed node through the boundary is what its neighbours send it.
  const bool passes_on = crossing.to == no_index && scheme.is_imposed(node);
  double sum = forcing.sheet_discharge(node, crossing.to) -
               (crossing.to != no_index ? forcing.sheet_discharge(crossing.to, node) : 0);
  for (const Transfer &transfer : transfers)
    if (passes_on ? transfer.to != no_index
                  : transfer.to == crossing.to &&
                        transfer.term < static_cast<int>(forcing.terms.first_source))
    {
      const unsigned int donor = transfer.discharge >= 0 ? node : transfer.to;
      sum += (passes_on ? -1 : 1) * (donor == no_index ? 1 : shares[donor]) * transfer.discharge;
    }

  for (const Forcing::Load &load : forcing.loads)
  {
    if (crossing.to != no_index || load.term >= forcing.terms.first_source)
      break;
    if (load.unknown / scheme.layout.block == node)
      sum += shares[node] * load.demand *
                 scheme.availability(node)[load.unknown % scheme.layout.block] -
             load.gain;
  }
  return sum;
}

double SectionFlow::sign_of_entry(unsigned int node) const
{
  for (const Crossing &crossing : crossings)
    if (crossing.node == node && crossing.to == no_index)
      return -crossing.sign;
  return 0;
}

double SectionFlow::discharge(const std::vector<double> &shares) const
{
  double sum = 0;
  for (const Crossing &crossing : crossings)
    sum += crossing.sign * outflow(crossing, shares);
  return sum;
}
} // namespace dwe
