#pragma once

#include <dwe/mesh/crests.h>
#include <dwe/mesh/footprint.h>
#include <dwe/schemes/forcing/inlet.h>
#include <dwe/schemes/forcing/rated_outlet.h>
#include <dwe/schemes/structures/links.h>

#include <mpi.h>

namespace dwe
{
/// What a Scheme needs to know of the whole mesh. Cells and nodes go by their indices in that.
struct Placement
{
  /// The @p mesh is the whole one of triangles on the first rank and null elsewhere, or each rank's
  /// part of the squares. Collective. Throws InputError for a source off the domain.
  Placement(const Problem &problem, const Mesh *mesh, MPI_Comm comm,
            const std::vector<Approach> &approaches = {});

  std::vector<double> boundary_lengths;

  /// For each boundary its faces, if it spreads its supply by conveyance.
  std::vector<std::vector<Inlet::Face>> inlets;
  std::vector<RatedOutlet::Section> rated_sections; ///< By boundary; empty without a rating curve.

  // Of squares, a rank has only those of the following that concern it.
  std::vector<std::vector<Share>> footprints;
  std::vector<Share> roofs; ///< In m², if their rain runs off.
  std::vector<Link> links;  ///< Of the structures.
  Indices crests;           ///< As from find_crest_sides().
  std::vector<Sill> sills;  ///< By this rank's own numbers of the squares.

private:
  void measure_boundaries(const Problem &problem, const Mesh &mesh, MPI_Comm comm);
  void place_on_triangles(const Problem &problem, const Mesh &mesh,
                          const std::vector<Approach> &approaches);
  void place_on_squares(const Problem &problem, const Mesh &mesh,
                        const std::vector<Approach> &approaches);
};

/// A cell's side on a boundary, as parts of an inlet.
std::vector<Inlet::Face> section_of(const Problem &problem, const Mesh &mesh, unsigned int cell,
                                    unsigned int side);
} // namespace dwe
