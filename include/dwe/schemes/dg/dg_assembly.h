#pragma once

#include <dwe/base/block.h>
#include <dwe/cut_cell/wet_part.h>
#include <dwe/schemes/dg/crest_terms.h>
#include <dwe/schemes/scheme.h>

#include <functional>

namespace dwe
{
namespace dg
{
Form form_of(const Problem &problem);

} // namespace dg

/// What the two assemblies of the DG form on planar beds have in common besides its terms: the
/// state of the flow in each cell, the data of the boundaries, and what results and the
/// preconditioner read off these.
class DgAssembly : public Assembly
{
public:
  std::vector<CellFlow> cell_flows() const final;
  std::optional<Vertices> pond_vertices(unsigned int node, double weight) const final;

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
    CellNumber conveyance;       ///< The mean of c(H).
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

  /// One side's v along a face.
  Linear<double> trace(const FaceGeometry &face, unsigned int side) const
  {
    const double *const v = scheme.layout.at(scheme.solution, face.cells[side]);
    return {at_boundary_point(v, face.corners[side][0]),
            at_boundary_point(v, face.corners[side][1])};
  }

  const Scheme &scheme;

  const OfflineData<2> &offline_data;
  const dg::Form form;
  const std::vector<double> penalties; ///< Each face's sigma / h.
  std::vector<CellState> cells;
  Subset active_cells; ///< The active cells. An assembly keeps this set equal to the cells' flags.

private:
  Point flow(unsigned int c) const;

  Indices opening_indices; ///< The index of each face's opening, or no_index.
};

std::unique_ptr<Assembly> make_mesh_loop_assembly(const Scheme &scheme,
                                                  const Discretization<2> &discretization);
} // namespace dwe
