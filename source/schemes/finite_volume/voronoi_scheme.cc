#include <dwe/base/threads.h>
#include <dwe/physics/mobility.h>
#include <dwe/schemes/finite_volume/voronoi_geometry.h>
#include <dwe/schemes/flow_fit.h>
#include <dwe/schemes/scheme.h>
#include <dwe/schemes/space.h>

namespace dwe
{
namespace
{
/// Finite volumes on Voronoi cells, with the four-point flux summed triangle by triangle. The
/// unknown v is the depth over the lowest bed that meets at the vertex.
class VoronoiScheme final : public Scheme
{
public:
  VoronoiScheme(const Problem &problem, Patch patch, const Placement &placement);

  void update_storage(unsigned int node) override { m[node] = storage(node, v[node]).value; }
  void recover(unsigned int node, const double *moments, bool cautiously) override;
  void add_storage_change(unsigned int node, const double *change, double *moments) const override
  {
    *moments += storage(node, v[node]).slope * *change;
  }
  bool mobile(unsigned int node) const override
  {
    return v[node] > mobility.regularization.delta_1;
  }
  void evaluate(const Indices &changed, bool first_iterate) override;
  void transfers(unsigned int node, std::vector<Transfer> &list) const override;
  std::vector<CellFlow> cell_flows() const override;
  Point centre(unsigned int node) const override;

  void evaluate_triangle(unsigned int c, bool first_iterate);

private:
  /// Link k is the edge opposite corner k, and runs from corner k + 1 to corner k + 2.
  struct Triangle
  {
    std::array<unsigned int, 3> vertices;
    bool active = false;
    std::array<Point, 3> gradients;
    Corners base;        ///< The vertices' beds, from the first one's.
    Corners sill;        ///< Each link's bed, likewise.
    Corners weight;      ///< The length of its Voronoi edge in the triangle, over its own.
    Corners conductance; ///< The harmonic mean of K, times the Voronoi weight.
    Secant secant;
    std::array<Dual<1>, 3> discharge;
  };

  /// A triangle at a vertex, and where its next two corners stand among the vertex's neighbours.
  struct Fan
  {
    unsigned int triangle;
    unsigned int corner;
    std::array<unsigned int, 2> slots;
  };

  /// A part of a Voronoi cell that lies above the lowest, where the bed jumps.
  struct Ledge
  {
    double height;
    double area;
  };

  struct Outlet
  {
    unsigned int opening;
    unsigned int end;
  };

  void connect(const std::vector<double> &vertex_areas);
  void extrapolate_fluxes(unsigned int node, const double *change) override;
  void share_fluxes() override;
  bool sum_fluxes(unsigned int node, double *sum) const override;
  void linearize_fluxes(unsigned int node, double weight, double *blocks) const override;
  void availability(unsigned int node, double *share, double *derivative) const override;
  void impose() override;
  Point flow(unsigned int c) const;
  Sloped storage(unsigned int node, double depth) const;
  Sloped outflow(unsigned int node, const Outlet &outlet) const;

  const Mobility mobility;
  const Halo cell_halo;
  std::vector<double> beds;
  std::vector<Triangle> triangles;
  Lists<Fan> fans;
  Lists<Ledge> ledges;
  Lists<Outlet> outlets;
  IndexSet stale;
  Indices stale_triangles;
};

constexpr std::array<unsigned int, 5> cyclic{0, 1, 2, 0, 1};

VoronoiScheme::VoronoiScheme(const Problem &problem, Patch its_patch, const Placement &placement)
    : Scheme(problem, std::move(its_patch), 1),
      mobility(*problem.law, problem.regularization, problem.settings.discretization.published),
      cell_halo(patch.cells.owner, patch.cells.global), beds(lowest_beds(*patch.mesh)),
      triangles(tables.cells.size()), stale(triangles.size())
{
  const Mesh &mesh = *patch.mesh;
  std::optional<VoronoiGeometry> geometry;
  ranks::together([&] { geometry.emplace(patch, tables, problem.settings.origin("Mesh/File")); });
  halo.update(beds);
  halo.update(geometry->areas);
  connect(geometry->areas);

  for (unsigned int c = 0; c < triangles.size(); ++c)
  {
    const Mesh::Cell &cell = mesh.cells[c];
    Triangle &triangle = triangles[c];
    triangle.vertices = cell.vertices;
    triangle.gradients = tables.cells[c].gradients;
    for (unsigned int k = 0; k < 3; ++k)
    {
      const unsigned int from = cyclic[k + 1], to = cyclic[k + 2];
      const double a = problem.law->conductivity(cell.friction[from]);
      const double b = problem.law->conductivity(cell.friction[to]);
      triangle.base[k] = beds[cell.vertices[k]] - beds[cell.vertices[0]];
      triangle.sill[k] = std::max(cell.bed[from], cell.bed[to]) - beds[cell.vertices[0]];
      triangle.weight[k] = geometry->weights[c][k];
      triangle.conductance[k] = geometry->weights[c][k] * 2 * a * b / (a + b);
    }
  }

  const auto site = [this](unsigned int node) {
    return Forcing::Site{patch.mesh->vertices[node], owned.contains(node) ? area[node] : 0};
  };
  ranks::together(
      [&]
      {
        loads = std::make_unique<Forcing>(
            problem, patch, tables, placement, v.size(),
            [&](unsigned int c, unsigned int i) { return mesh.cells[c].vertices[i]; }, site);
      });

  imposed_by.assign(n_nodes(), Mesh::no_boundary);
  outlets = Lists<Outlet>::collect(
      n_nodes(),
      [&](const auto &add)
      {
        for (unsigned int k = 0; k < loads->openings.size(); ++k)
          for (unsigned int end = 0; end < 2; ++end)
          {
            const Forcing::Opening &opening = loads->openings[k];
            const unsigned int node = opening.unknowns[end];
            if (opening.kind == BoundaryCondition::Kind::outflow)
              add(node, Outlet{k, end});
            else if (opening.kind == BoundaryCondition::Kind::depth)
              imposed_by[node] = std::max(imposed_by[node], tables.faces[opening.face].boundary);
          }
      });
}

void VoronoiScheme::connect(const std::vector<double> &vertex_areas)
{
  const Mesh &mesh = *patch.mesh;
  const Lists<unsigned int> around = corners_at_vertices(mesh);
  area = vertex_areas;
  for (unsigned int node = 0; node < n_nodes(); ++node)
  {
    const auto slot_of = [&](unsigned int other)
    {
      Indices &all = neighbours.entries;
      const unsigned int slot =
          std::find(all.begin() + neighbours.starts.back(), all.end(), other) - all.begin();
      if (slot == all.size())
        all.push_back(other);
      return slot - neighbours.starts.back();
    };
    double fan_area = 0;
    for (const unsigned int entry : around[node])
      fan_area += tables.cells[entry / 3].area;
    for (const unsigned int entry : around[node])
    {
      const unsigned int c = entry / 3, i = entry % 3;
      const Mesh::Cell &cell = mesh.cells[c];
      fans.entries.push_back(
          {c, i, {slot_of(cell.vertices[cyclic[i + 1]]), slot_of(cell.vertices[cyclic[i + 2]])}});
      if (cell.bed[i] > beds[node] && owned.contains(node))
        ledges.entries.push_back(
            {cell.bed[i] - beds[node], area[node] * tables.cells[c].area / fan_area});
    }
    neighbours.close();
    fans.close();
    ledges.close();
  }
}

Sloped VoronoiScheme::storage(unsigned int node, double depth) const
{
  Sloped volume{area[node] * depth, area[node]};
  for (const Ledge &ledge : ledges[node])
  {
    volume.value -= ledge.area * std::min(depth, ledge.height);
    volume.slope -= depth < ledge.height ? ledge.area : 0;
  }
  return volume;
}

void VoronoiScheme::recover(unsigned int node, const double *moments, bool /*cautiously*/)
{
  // The volume is convex and piecewise linear in the depth, so Newton's method ends exactly.
  double depth = *moments / area[node];
  for (std::size_t round = 0; !ledges[node].empty() && round <= ledges[node].size(); ++round)
  {
    const Sloped volume = storage(node, depth);
    depth = std::max(0.0, depth - (volume.value - *moments) / volume.slope);
  }
  v[node] = depth;
  update_storage(node);
}

void VoronoiScheme::impose()
{
  for (const Forcing::Opening &opening : loads->openings)
    for (unsigned int end = 0; end < 2 && opening.kind == BoundaryCondition::Kind::depth; ++end)
      if (const unsigned int node = opening.unknowns[end];
          imposed_by[node] == tables.faces[opening.face].boundary)
      {
        BoundarySite site = opening.sites[end];
        site.bed = beds[node];
        v[node] = std::max(0.0, opening.condition->depth(site));
        update_storage(node);
      }
}

DWE_KERNEL void evaluate_triangles(VoronoiScheme &scheme, const unsigned int *first,
                                   const unsigned int *last, bool first_iterate)
{
  for (; first != last; ++first)
    scheme.evaluate_triangle(*first, first_iterate);
}

void VoronoiScheme::evaluate(const Indices &changed, bool first_iterate)
{
  stale.clear();
  for (const unsigned int node : changed)
    for (const Fan &fan : fans[node])
      stale.insert(fan.triangle);
  stale.list(stale_triangles);
  parallel_for(stale_triangles.size(), 200,
               [&](std::size_t begin, std::size_t end)
               {
                 evaluate_triangles(*this, stale_triangles.data() + begin,
                                    stale_triangles.data() + end, first_iterate);
               });
}

/// Q |F| = K c(H) G^(gamma - 1) [u] |F| / distance, with the upwind depth H over the higher bed.
void VoronoiScheme::evaluate_triangle(unsigned int c, bool first_iterate)
{
  Triangle &triangle = triangles[c];
  const auto &corners = triangle.vertices;
  triangle.active = mobile(corners[0]) || mobile(corners[1]) || mobile(corners[2]);
  if (!triangle.active)
    return triangle.secant.forget();

  std::array<Dual<1>, 3> depth, level;
  for (unsigned int i = 0; i < 3; ++i)
  {
    depth[i] = Dual<1>::unknown(v[corners[i]], 0, i);
    level[i] = depth[i] + triangle.base[i];
  }
  const auto &gradients = triangle.gradients;
  const Dual<1> x = gradients[1].x * (level[1] - level[0]) + gradients[2].x * (level[2] - level[0]);
  const Dual<1> y = gradients[1].y * (level[1] - level[0]) + gradients[2].y * (level[2] - level[0]);
  const Dual<1> slope_factor = mobility.slope_factor(
      x, y, triangle.secant.update({x.value, y.value}, mobility, first_iterate));

  for (unsigned int k = 0; k < 3; ++k)
  {
    const unsigned int from = cyclic[k + 1], to = cyclic[k + 2];
    const Dual<1> fall = level[from] - level[to];
    const unsigned int up = fall.value >= 0 ? from : to;
    triangle.discharge[k] =
        triangle.conductance[k] == 0
            ? Dual<1>()
            : mobility.conveyance(depth[up] - (triangle.sill[k] - triangle.base[up])) *
                  (slope_factor * (triangle.conductance[k] * fall));
  }
}

void VoronoiScheme::extrapolate_fluxes(unsigned int node, const double *change)
{
  for (const Fan &fan : fans[node])
    for (Dual<1> &discharge : triangles[fan.triangle].discharge)
      discharge.value += discharge.d[0][fan.corner] * *change;
}

void VoronoiScheme::share_fluxes()
{
  cell_halo.exchange(
      3, [&](unsigned int c, unsigned int k) { return triangles[c].discharge[k].value; },
      [&](unsigned int c, unsigned int k, double value)
      { triangles[c].discharge[k].value = value; });
}

Sloped VoronoiScheme::outflow(unsigned int node, const Outlet &outlet) const
{
  const Forcing::Opening &opening = loads->openings[outlet.opening];
  const BoundarySite &site = opening.sites[outlet.end];
  const Sloped nu = mobility.regularization.nu(v[node] - (site.bed - beds[node]));
  if (nu.value <= 0)
    return {0, 0};
  const Sloped flux = opening.condition->outflow(site, nu.value);
  const double width = 0.5 * tables.faces[opening.face].length;
  return {width * flux.value, width * flux.slope * nu.slope};
}

bool VoronoiScheme::sum_fluxes(unsigned int node, double *sum) const
{
  bool active = false;
  double out = 0;
  for (const Fan &fan : fans[node])
    if (const Triangle &triangle = triangles[fan.triangle]; triangle.active)
    {
      active = true;
      out += triangle.discharge[cyclic[fan.corner + 2]].value -
             triangle.discharge[cyclic[fan.corner + 1]].value;
    }
  for (const Outlet &outlet : outlets[node])
    out += outflow(node, outlet).value;
  *sum = out;
  return active;
}

void VoronoiScheme::linearize_fluxes(unsigned int node, double weight, double *blocks) const
{
  blocks[0] = storage(node, v[node]).slope;
  std::fill_n(blocks + 1, neighbours[node].size(), 0.0);
  for (const Fan &fan : fans[node])
    if (const Triangle &triangle = triangles[fan.triangle]; triangle.active)
    {
      const Dual<1> out = weight * (triangle.discharge[cyclic[fan.corner + 2]] -
                                    triangle.discharge[cyclic[fan.corner + 1]]);
      blocks[0] += out.d[0][fan.corner];
      blocks[1 + fan.slots[0]] += out.d[0][cyclic[fan.corner + 1]];
      blocks[1 + fan.slots[1]] += out.d[0][cyclic[fan.corner + 2]];
    }
  for (const Outlet &outlet : outlets[node])
    blocks[0] += weight * outflow(node, outlet).slope;
}

void VoronoiScheme::availability(unsigned int node, double *share, double *derivative) const
{
  const double fade = problem.regularization.sink_depth;
  *share = std::min(1.0, v[node] / fade);
  *derivative = v[node] < fade ? 1 / fade : 0;
}

void VoronoiScheme::transfers(unsigned int node, std::vector<Transfer> &list) const
{
  list.clear();
  const auto add = [&](unsigned int to, int boundary, double discharge) {
    list.push_back({to, boundary, {discharge}, discharge});
  };
  for (const Fan &fan : fans[node])
    if (const Triangle &triangle = triangles[fan.triangle]; triangle.active)
    {
      add(triangle.vertices[cyclic[fan.corner + 1]], Mesh::no_boundary,
          triangle.discharge[cyclic[fan.corner + 2]].value);
      add(triangle.vertices[cyclic[fan.corner + 2]], Mesh::no_boundary,
          -triangle.discharge[cyclic[fan.corner + 1]].value);
    }
  for (const Outlet &outlet : outlets[node])
    add(no_index, tables.faces[loads->openings[outlet.opening].face].boundary,
        outflow(node, outlet).value);
}

/// The slope of the level says nothing of the flow where a vertex is dry, so it is fitted to the
/// discharges along the edges, each of which has the weight w c(H).
/// H is the edge's mean depth, or its upwind depth if that is more: a film that runs into a pond
/// does not set the pond moving.
Point VoronoiScheme::flow(unsigned int c) const
{
  const Triangle &triangle = triangles[c];
  FlowFit fit;
  for (unsigned int k = 0; k < 3; ++k)
  {
    const unsigned int from = cyclic[k + 1], to = cyclic[k + 2];
    const Point e = patch.mesh->corner(c, to) - patch.mesh->corner(c, from);
    const double a = v[triangle.vertices[from]], b = v[triangle.vertices[to]];
    const double upwind =
        std::max(a + triangle.base[from], b + triangle.base[to]) - triangle.sill[k];
    const double weight =
        triangle.weight[k] * mobility.plain_conveyance(std::max(upwind, 0.5 * (a + b)));
    fit.add(e, weight, triangle.discharge[k].value);
  }
  return fit.flow();
}

std::vector<CellFlow> VoronoiScheme::cell_flows() const
{
  std::vector<CellFlow> flows;
  const int rank = ranks::index();
  for (unsigned int c = 0; c < triangles.size(); ++c)
    if (triangles[c].active && patch.cells.owner[c] == rank)
      flows.push_back({patch.cells.global[c], flow(c)});
  return flows;
}

Point VoronoiScheme::centre(unsigned int node) const
{
  // A vertex on the boundary is moved a little inward, so that a line along it passes outside.
  const Point &vertex = patch.mesh->vertices[node];
  Point inward;
  for (const Fan &fan : fans[node])
    inward = inward + (patch.mesh->centre(fan.triangle) - vertex);
  return vertex + 0.1 / fans[node].size() * inward;
}
} // namespace

std::unique_ptr<Scheme> make_voronoi_scheme(const Problem &problem, Patch patch,
                                            const Placement &placement)
{
  return std::make_unique<VoronoiScheme>(problem, std::move(patch), placement);
}
} // namespace dwe
