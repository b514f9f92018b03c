#pragma once

#include <dwe/cut_cell/level_rule.h>
#include <dwe/schemes/dg/edge_average.h>
#include <dwe/schemes/secant.h>

/// The terms of the DG weak form, for standard and cut-cell DG and for any number type. Both
/// assemblies take them from here. doc/method.md has the form as a whole.
namespace dwe::dg
{
/// Returns the conveyance c(H) that the cell term uses.
template <typename Number>
Number conveyance(const Form &form, const Number &depth)
{
  return form.published ? form.friction.plain_conveyance(depth) : form.friction.conveyance(depth);
}

/// The cell term is the integral of -q . grad w = diffusivity grad u . grad w, with
///   diffusivity = K c(H) G^(gamma - 1).
template <typename Number>
Number diffusivity(const Form &form, double conductivity, const Number &conveyance,
                   const Vector<Number> &gradient, double secant)
{
  return conductivity * conveyance * form.friction.slope_factor(gradient.x, gradient.y, secant);
}

/// What the flux through an edge depends on, once the sides' gradients are averaged.
template <typename Number>
struct Edge
{
  std::array<Linear<Number>, 2> v;
  std::array<double, 2> bed_step; ///< The second side's bed less the first's, at each end.
  double penalty;                 ///< The interior penalty sigma / h.
  Vector<Number> slope;           ///< {grad u}, along the normal and along the edge.
  /// The slope that holds where each side is dry; null if that makes no difference.
  std::array<const Vector<Number> *, 2> slope_if_dry{};
  double secant = 1;
};

/// The gradient that G sees in the middle of the edge's water, by which its Secant is judged.
template <typename Number>
Point typical_gradient(const Form &form, const Edge<Number> &edge)
{
  // The conveyance of a wedge of water has its centre at about this share of its length.
  constexpr double centre = 0.3;
  const double first = std::max(value_of(edge.v[0].first), value_of(edge.v[1].first));
  const double last = std::max(value_of(edge.v[0].last), value_of(edge.v[1].last));
  double s = 0.5;
  if (first > 0 && last < 0)
    s = centre * first / (first - last);
  else if (last > 0 && first < 0)
    s = 1 - centre * last / (last - first);
  else if (first + last > 0)
    s = centre + (1 - 2 * centre) * last / (first + last);
  const double jump = std::max(0.0, edge.v[0].value_at(s)) - std::max(0.0, edge.v[1].value_at(s)) -
                      ((1 - s) * edge.bed_step[0] + s * edge.bed_step[1]);
  return {value_of(edge.slope.x) - (form.published ? 0 : edge.penalty * jump),
          value_of(edge.slope.y)};
}

/// The terms of an edge's flux, as means over the edge.
template <typename Number>
struct EdgeFlux
{
  /// The means of the flux Q + M [u] from the first side to the second, times each end's basis
  /// function.
  std::array<Number, 2> moments{};
  Number symmetry{}; ///< The mean of c(H) G^(gamma - 1) [u], which P multiplies with -{grad w . n}.
  bool active = false;
};

/// The flux where water flows from one side, over a part of the edge on which [u] is linear.
template <typename Number>
void add_upwind_flux(const Form &form, const Edge<Number> &edge, Interval<Number> part,
                     double direction, const Linear<Number> &depth, const Linear<Number> &jump,
                     const Vector<Number> &slope, EdgeFlux<Number> &flux)
{
  // D = -{grad u . n} + sigma / h [u]
  const Linear<Number> drive{edge.penalty * jump.first - slope.x,
                             edge.penalty * jump.last - slope.x};
  if (direction < 0 || value_of(drive.first) != 0 ||
      value_of(drive.last) != 0) // Level water still conducts.
    part.keep(drive, direction);
  part.integrate(
      [&](const auto &s, const auto &weight)
      {
        const Number d = drive(s);
        const Number factor = weight * (form.friction.conveyance(depth(s)) *
                                        form.friction.slope_factor(form.published ? slope.x : d,
                                                                   slope.y, edge.secant));
        const Number q = factor * d;
        flux.moments[0] += (1 - s) * q;
        flux.moments[1] += s * q;
        if (form.published)
          flux.symmetry += factor * jump(s);
      });
}

/// The flux from side `up`, on the parts of the edge between both fronts and the turn of the flow.
template <unsigned int up, typename Number>
void add_flux_from(const Form &form, const Edge<Number> &edge, EdgeFlux<Number> &flux)
{
  constexpr double direction = up == 0 ? 1 : -1;
  const auto &step = edge.bed_step;
  const Linear<Number> &upwind = edge.v[up];
  const Linear<Number> &downwind = edge.v[1 - up];
  const Linear<Number> jump{edge.v[0].first - edge.v[1].first - step[0],
                            edge.v[0].last - edge.v[1].last - step[1]};

  // Ground with v = 0 counts as wet, as in wet_mass_matrix().
  const bool has_shore =
      form.cut && std::min(value_of(downwind.first), value_of(downwind.last)) < 0;
  const auto drives = [&](const Number &end)
  { return direction * (edge.penalty * value_of(end) - value_of(edge.slope.x)) >= 0; };
  if (!has_shore && !drives(jump.first) && !drives(jump.last))
    return;

  // The upwind depth counts from the higher of the two beds.
  const Linear<Number> depth{upwind.first - std::max(0.0, direction * step[0]),
                             upwind.last - std::max(0.0, direction * step[1])};
  Interval<Number> wet;
  wet.keep(depth, 1, form.friction.regularization.delta_1);
  if (wet.empty())
    return;
  flux.active = true;

  if (has_shore)
  {
    Interval<Number> dry = wet;
    dry.keep(downwind, -1);
    wet.keep(downwind);
    const Vector<Number> *const slope = edge.slope_if_dry[1 - up];
    if (!dry.empty())
      add_upwind_flux(form, edge, dry, direction, depth,
                      {direction * upwind.first - step[0], direction * upwind.last - step[1]},
                      slope != nullptr ? *slope : edge.slope, flux);
  }
  if (!wet.empty())
    add_upwind_flux(form, edge, wet, direction, depth, jump, edge.slope, flux);
}

/// The edge term, <K> c(H upwind) G^(gamma - 1) (D [w] - theta {grad w . n} [u]), between two cells
/// or at a boundary with a given depth. @p bed_step and @p penalty are as in Edge.
/// @p secant_at(gradient) gives the factor of the edge's Secant.
template <typename Number, typename SecantAt>
EdgeFlux<Number> edge_flux(const Form &form, const Side<Number> &first, const Side<Number> &second,
                           bool is_interior, const std::array<double, 2> &bed_step, double penalty,
                           const SecantAt &secant_at)
{
  const EdgeAverage<Number> average = edge_average(form, first, second, is_interior, bed_step);
  Edge<Number> edge{{first.v, second.v}, bed_step, penalty, average.slope};

  // In the paper the level on dry ground is the bed, and so is its gradient.
  std::array<Vector<Number>, 2> if_dry;
  if (form.cut && form.published)
  {
    if_dry = {mean_of<Number>(first.bed_slope, second.slope),
              mean_of<Number>(first.slope, second.bed_slope)};
    if (!is_interior)
      if_dry = {Vector<Number>{first.bed_slope.x, first.bed_slope.y}, first.slope};
    edge.slope_if_dry = {&if_dry[0], &if_dry[1]};
  }
  edge.secant = secant_at(typical_gradient(form, edge));

  EdgeFlux<Number> flux;
  add_flux_from<0>(form, edge, flux);
  add_flux_from<1>(form, edge, flux);
  for (Number &moment : flux.moments)
    moment = average.conductivity * moment;
  if (form.published)
    flux.symmetry = average.conductivity * flux.symmetry;
  return flux;
}

/// The flux through a boundary at which @p outflow gives it from the depth, times the @p factor at
/// the place s.
template <typename Number, typename Outflow, typename Factor>
EdgeFlux<Number> outflow_flux(const Form &form, const Linear<Number> &v, const Outflow &outflow,
                              const Factor &factor)
{
  EdgeFlux<Number> flux;
  Interval<Number> flowing;
  flowing.keep(v, 1, form.friction.regularization.delta_1);
  flux.active = !flowing.empty();
  flowing.integrate(
      [&](const auto &s, const auto &weight)
      {
        const Number depth = v(s);
        const ValueAndSlope nu = form.friction.regularization.nu(value_of(depth));
        const ValueAndSlope out = nu.value > 0 ? outflow(nu.value) : ValueAndSlope{0, 0};
        const Number q = weight * chain(out.value, out.slope * nu.slope, depth) * factor(s);
        flux.moments[0] += (1 - s) * q;
        flux.moments[1] += s * q;
      });
  return flux;
}
} // namespace dwe::dg
