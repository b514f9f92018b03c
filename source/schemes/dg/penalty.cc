#include <dwe/base/format.h>
#include <dwe/schemes/dg/penalty.h>

namespace dwe::dg
{
namespace
{
using Method = Settings::Discretization::Scheme;

/// The sigma of `auto`. The symmetric form needs 3 on half squares, and 6 beside a given depth.
constexpr double usual_factor = 10;

/// Returns the h of `robust`: the edge's length, but beside a thin cell a multiple of that cell's
/// height. The form without the symmetry term is stable from sigma / h = length / (2 area) on, even
/// if that cell alone gives {grad u} on both of its long sides. This h gives that with the usual
/// sigma, and no more, since a larger penalty stiffens sheared meshes. It acts on triangles that
/// are stretched 10 to 1 or more.
double robust_length(double length, double least_area)
{
  return std::min(length, 2 * usual_factor * least_area / length);
}

/// The sigma of `auto` for the paper's cut cells, whose h is always the edge's length. At a shore
/// their wet part is only depth / (the bed's slope) wide, and the symmetric form is stable if sigma
/// is about h over that width. With less, the water there collapses into a wall.
double factor_at_shores(double length, double bed_slope, double shore_depth)
{
  // Ground that asks for more is a cliff, on which no shore lies. More would slow the linear
  // solves.
  constexpr double greatest_factor = 200;
  return std::clamp(length * bed_slope / shore_depth, usual_factor, greatest_factor);
}

/// With the average's weights w, the symmetric form takes at most
///   sum over a cell's faces of w length / penalty (grad u . n)²
/// from the cell's own area |grad u|². Returns the greatest ratio of the two for each cell.
std::vector<double> shares_taken(const Scheme &scheme, const std::vector<double> &penalties)
{
  const OfflineData<2> &offline_data = scheme.offline_data;
  const auto weight_at = [&](const FaceGeometry &face)
  {
    if (face.is_interior())
      return 0.5;
    const bool has_depth =
        face.boundary != Mesh::no_boundary &&
        scheme.problem.conditions[face.boundary]->kind() == BoundaryCondition::Kind::depth;
    return has_depth ? 1.0 : 0.0;
  };
  std::vector<double> shares(scheme.layout.n_nodes);
  for (unsigned int c = 0; c < scheme.layout.n_owned; ++c)
  {
    double xx = 0, xy = 0, yy = 0;
    for (const unsigned int f : offline_data.cells[c].faces)
    {
      const FaceGeometry &face = offline_data.faces[f];
      const double part = weight_at(face) * face.length / penalties[f];
      xx += part * face.normal.x * face.normal.x;
      xy += part * face.normal.x * face.normal.y;
      yy += part * face.normal.y * face.normal.y;
    }
    const double greatest_eigenvalue = 0.5 * (xx + yy) + std::hypot(0.5 * (xx - yy), xy);
    shares[c] = greatest_eigenvalue / offline_data.cells[c].area;
  }
  scheme.layout.update_ghosts(shares);
  return shares;
}
} // namespace

std::vector<double> penalties_of(const Problem &problem, const OfflineData<2> &offline_data)
{
  const Settings::Discretization &method = problem.settings.discretization;
  const Mesh &mesh = offline_data.mesh;
  const auto bed_slope = [&](unsigned int c) { return norm(mesh.gradient(c, mesh.cells[c].bed)); };
  std::vector<double> penalties;
  penalties.reserve(offline_data.faces.size());
  for (const FaceGeometry &face : offline_data.faces)
  {
    const unsigned int first = face.cells[0], second = face.cells[face.n_sides() - 1];
    const double factor = method.penalty.value_or(
        method.published && method.scheme == Method::cut_cell_dg
            ? factor_at_shores(face.length, std::max(bed_slope(first), bed_slope(second)),
                               problem.regularization.shore_depth)
            : usual_factor);
    const double area = std::min(offline_data.cells[first].area, offline_data.cells[second].area);
    penalties.push_back(factor /
                        (method.published ? face.length : robust_length(face.length, area)));
  }
  return penalties;
}

std::optional<InputError> find_unstable_penalty(const Scheme &scheme)
{
  const Settings &settings = scheme.problem.settings;
  if (!settings.discretization.published || scheme.problem.has_finite_volumes())
    return std::nullopt;
  const std::vector<double> penalties = penalties_of(scheme.problem, scheme.offline_data);
  const std::vector<double> shares = shares_taken(scheme, penalties);

  // Along the flow, the friction law's tangent is only gamma times its secant, which the symmetry
  // term has in full. That raises the shares by this factor.
  const double gamma = scheme.problem.law->gamma();
  const double by_law = (1 + gamma) * (1 + gamma) / (4 * gamma);

  // A lone thin cell is held by its neighbours, so the mean of two cells counts.
  struct Worst
  {
    double share = 0;
    Point place;
    double greatest_factor = 0; ///< The greatest sigma that any face needs.
  } worst;
  for (unsigned int c = 0; c < scheme.layout.n_owned; ++c)
    for (const unsigned int f : scheme.offline_data.cells[c].faces)
      if (const FaceGeometry &face = scheme.offline_data.faces[f]; face.is_interior())
      {
        const double share = by_law * 0.5 * (shares[face.cells[0]] + shares[face.cells[1]]);
        worst.greatest_factor = std::max(worst.greatest_factor, share * penalties[f] * face.length);
        if (share > worst.share)
          worst = {share, scheme.offline_data.mesh.centre(c), worst.greatest_factor};
      }
  const double needed = mpi::max(worst.greatest_factor, scheme.layout.comm);
  for (const Worst &other : mpi::all_gather(std::vector{worst}, scheme.layout.comm).entries)
    worst = other.share > worst.share ? other : worst;
  if (worst.share <= 1)
    return std::nullopt;

  // Twice the least sigma leaves room for depths that vary across a cell.
  return InputError(
      settings.origin(settings.discretization.penalty ? "Discretization/Penalty"
                                                      : "Discretization/Variant"),
      "the Penalty is too small for the cells at " + show(worst.place) +
          ": `published` divides it by the edges' length, and would be unstable there",
      "Set Discretization/Penalty = " + show(std::ceil(2 * needed)) +
          ", or use Variant = robust, or cells that are less stretched.");
}
} // namespace dwe::dg
