#pragma once

#include <dwe/discretization/offline_data.h>
#include <dwe/mesh/footprint.h>
#include <dwe/physics/infiltration.h>
#include <dwe/physics/problem.h>
#include <dwe/schemes/forcing/inlet.h>

namespace dwe
{
/// The numbers of the terms of the volume balance: boundaries, sources, the case's added Terms if
/// it has any, rain, infiltration.
struct BalanceIndex
{
  explicit BalanceIndex(const Settings &settings)
      : first_source(settings.boundaries.size()),
        added_terms(first_source + settings.sources.size()),
        rain(added_terms + (settings.discretization.terms.empty() ? 0 : 1)), infiltration(rain + 1),
        count(rain + 2)
  {
  }

  unsigned int first_source, added_terms, rain, infiltration, count;
};

/// What Forcing needs to know of the whole mesh. The first rank finds it and tells the others.
struct Placement
{
  /// Collective; only the first rank's mesh is read. Throws InputError for a source off the domain.
  Placement(const Problem &problem, const Mesh *whole_mesh, MPI_Comm comm);

  std::vector<double> boundary_lengths;
  std::vector<std::vector<Share>> footprints;
  /// For each boundary its faces, if it spreads its supply by conveyance.
  std::vector<std::vector<Inlet::Face>> inlets;
};

/// Boundary data, sources, rain and infiltration at one time, on a scheme's unknowns.
class Forcing
{
public:
  /// The piece of ground that an unknown stands for.
  struct Site
  {
    Point point;
    double area = 0; ///< Zero for another rank's unknown.
  };

  /// A scheme's unknown at a corner of a cell.
  using Numbering = std::function<unsigned int(unsigned int cell, unsigned int corner)>;
  using Sites = std::function<Site(unsigned int unknown)>;

  /// A boundary face that is no wall.
  struct Opening
  {
    unsigned int face;
    const BoundaryCondition *condition;
    BoundaryCondition::Kind kind;
    std::array<BoundarySite, 2> sites; ///< At its ends.
    std::array<Point, 2> points;
    std::array<unsigned int, 2> unknowns;
    Inlet::Face section;
  };

  /// One term's discharge at one unknown, in m³/s.
  struct Load
  {
    unsigned int unknown;
    unsigned int term;
    double gain;   ///< Whatever the depth. Negative only for rain that soaks in as it falls.
    double demand; ///< Taken as far as there is water.
  };

  Forcing(const Problem &problem, const OfflineData<2> &offline_data, const Placement &placement,
          std::size_t n_unknowns, const Numbering &numbering, Sites sites);

  /// Fixes what holds for a whole step: the soil's capacity, from the depth that each unknown has
  /// soaked up, and the level at the inlets, from the solution. Collective.
  void begin_step(double from, double to, const GhostedVector &solution,
                  const GhostedVector &soaked);

  /// Depths outside are taken at @p time, and all that supplies water at @p supply_time.
  void set_time(double time, double supply_time);

  const BalanceIndex terms;
  const Sites sites;
  double time = 0; ///< The last that was set.
  std::vector<Opening> openings;
  std::vector<Load> loads;
  std::vector<double> gain;   ///< The loads' sum for each unknown.
  std::vector<double> demand; ///< Likewise.
  /// The most by which a supply, relative to its size, differs from the record that it smooths.
  double supply_noise = 0;

private:
  struct Outlet
  {
    unsigned int unknown;
    unsigned int source;
    double share;
    Point point;
  };

  void find_outlets(const Placement &placement, const Numbering &numbering);
  void add(unsigned int unknown, unsigned int term, double discharge);
  double supply(const Field &field, const Point &point, double supply_time);
  void add_boundaries(double supply_time);
  void add_sources(double supply_time);
  void add_rain_and_infiltration(double supply_time);

  const Settings &settings;
  const OfflineData<2> &offline_data;
  double step_start = 0, step_end = 0;
  std::vector<std::optional<Inlet>> inlets; ///< By boundary.
  std::vector<double> inlet_levels;         ///< Of their water at the step's start.
  std::vector<Outlet> outlets;
  std::vector<double> areas; ///< Of the sites, kept only for rain or infiltration.
  std::vector<Point> points; ///< Likewise, only for uneven rain.
  std::vector<Soil> soils;
  std::vector<double> capacity;
};
} // namespace dwe
