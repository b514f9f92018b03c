#pragma once

#include <dwe/base/block.h>
#include <dwe/cut_cell/wet_part.h>
#include <dwe/schemes/dg/crest_terms.h>
#include <dwe/schemes/dg/edge_packs.h>
#include <dwe/schemes/scheme.h>

#include <functional>

namespace dwe
{
namespace dg
{
Form form_of(const Problem &problem);
}

/// What the two assemblies of the DG form have in common besides its terms: the state of the flow
/// in each cell, the data of the boundaries, and what results and the preconditioner read off
/// these.
class DgAssembly : public Assembly
{
public:
  std::vector<CellFlow> cell_flows() const final;
  std::optional<Vertices> pond_vertices(unsigned int node, double weight) const final;

  /// One entry of cell_flows() on the fine terrain.
  Point sampled_flow(unsigned int c) const;

protected:
  /// These numbers have derivatives for a cell's unknowns, and for those of both cells of a face.
  using CellNumber = Dual<1>;
  using FaceNumber = Dual<2>;

  /// The flow in a cell at its last evaluation. A ghost has only what its faces need.
  struct CellState
  {
    Point slope; ///< The gradient of the level, grad u.
    bool active = false;
    bool wet_throughout = false;
    bool pond = false; ///< Whether the water is deeper than its surface falls across the cell.
    Secant secant;
    CellNumber conveyance;       ///< The mean of c(H); on the fine terrain, of K c(H).
    double diffusivity = 0;      ///< The mean of K c(H) G^(gamma - 1).
    dg::Vector<CellNumber> flux; ///< The mean of -q.
  };

  explicit DgAssembly(const Scheme &scheme);

  /// Returns the discharge from the face's first cell to the second, in m³/s.
  virtual double discharge(unsigned int face) const = 0;

  Corners values(unsigned int cell) const
  {
    return load<3>(scheme.layout.at(scheme.solution, cell));
  }

  /// Sets the slope and the flags of a cell with this solution.
  void classify(unsigned int node, const Point &slope, double area, CellState &cell) const
  {
    const auto [shallowest, deepest] = scheme.depth_range(node);
    cell.slope = slope;
    cell.active = deepest > form.threshold();
    cell.wet_throughout = shallowest >= form.friction.regularization.delta_2;
    cell.pond = cell.active && deepest * deepest > 2 * area * dot(slope, slope);
  }

  /// The part of Assembly::extrapolate() that concerns the CellState.
  void extrapolate_cell(unsigned int node, const double *change);

  /// Does Assembly::share_fluxes() for @p per_face numbers of each face, which value(face, k)
  /// gives.
  void share_face_values(unsigned int per_face,
                         const std::function<double &(unsigned int, unsigned int)> &value) const;

  /// The face's boundary data if its flux depends on the solution, and null otherwise.
  const Forcing::Opening *opening_of(unsigned int face) const
  {
    return opening_indices[face] == no_index ? nullptr
                                             : &scheme.forcing->openings[opening_indices[face]];
  }

  bool is_outflow(unsigned int face) const
  {
    const Forcing::Opening *const opening = opening_of(face);
    return opening != nullptr && opening->kind == BoundaryCondition::Kind::outflow;
  }

  /// The v outside a boundary with a given depth, at one end of the face.
  double outside_value(const Forcing::Opening &opening, unsigned int end) const
  {
    const double depth = opening.condition->depth(opening.sites[end]);
    return form.cut ? depth : std::max(0.0, depth);
  }

  /// The flux through a boundary whose law gives it, with the mean of the law at the face's ends.
  dg::EdgeFlux<FaceNumber> outflow_flux(const Forcing::Opening &opening,
                                        const Linear<FaceNumber> &v) const;

  /// The flux over a crest between planar beds.
  dg::EdgeFlux<FaceNumber>
  flux_over_crest(unsigned int f, std::array<dg::Side<FaceNumber>, 2> sides,
                  const std::array<double, 2> &bed_step,
                  const std::function<double(const Point &)> &secant_at) const;

  /// Returns which of the face's samples lie on a crest, on the fine terrain.
  const CrestMarks &crests_of(unsigned int f) const
  {
    const FaceGeometry &face = offline_data.faces[f];
    return subgrid->cells[face.cells[0]]->crests[face.sides[0]];
  }

  /// The face's wet samples.
  dg::Crossings crossings(unsigned int f) const;

  /// Returns the face's wet samples in packs of four.
  dg::WetPacks wet_packs(unsigned int f) const
  {
    const FaceGeometry &face = offline_data.faces[f];
    if (!face.is_interior())
      return {crossings(f), form.friction};
    return edge_packs.under(f, {trace(face, 0), trace(face, 1)}, form.friction);
  }

  /// One side's v along a face.
  Linear<double> trace(const FaceGeometry &face, unsigned int side) const
  {
    const double *const v = scheme.layout.at(scheme.solution, face.cells[side]);
    return {at_boundary_point(v, face.corners[side][0]),
            at_boundary_point(v, face.corners[side][1])};
  }

  /// The flux through any face on the fine terrain. Outside a boundary @p second
  /// is zero.
  template <typename SecantAt>
  dg::EdgeFlux<FaceNumber> sampled_flux(unsigned int f, const dg::Side<FaceNumber> &first,
                                        const dg::Side<FaceNumber> &second,
                                        const SecantAt &secant_at) const
  {
    if (crests_of(f).any())
      return dg::sampled_crest_flux(form, crossings(f), first, second, penalties[f], secant_at);
    if (!is_outflow(f))
      return dg::sampled_edge_flux(form, wet_packs(f), first, second, penalties[f], secant_at);
    const Forcing::Opening &opening = *opening_of(f);
    return dg::sampled_outflow_flux(
        form, crossings(f), first.v,
        [&](const Sample &sample, double depth)
        { return opening.condition->outflow(opening.site_at(sample), depth); },
        [&](const Sample &sample, const FaceNumber &height)
        { return opening.factor(height + opening.site_at(sample).bed); });
  }

  const Scheme &scheme;
  const Subgrid *const subgrid; ///< The fine terrain, or null on planar beds.
  const OfflineData<2> &offline_data;
  const dg::Form form;
  const std::vector<double> penalties; ///< Each face's sigma / h.
  std::vector<CellState> cells;
  Subset active_cells; ///< The active cells. An assembly keeps this set equal to the cells' flags.

private:
  Point flow(unsigned int c) const;

  Indices opening_indices;  ///< The index of each face's opening, or no_index.
  dg::EdgePacks edge_packs; ///< The samples of the interior faces, on the fine terrain only.
};

std::unique_ptr<Assembly> make_mesh_loop_assembly(const Scheme &scheme,
                                                  const Discretization<2> &discretization);
} // namespace dwe
