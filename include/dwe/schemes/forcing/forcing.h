#pragma once

#include <dwe/base/subset.h>
#include <dwe/discretization/offline_data.h>
#include <dwe/mesh/crests.h>
#include <dwe/mesh/footprint.h>
#include <dwe/physics/problem.h>
#include <dwe/schemes/forcing/inlet.h>
#include <dwe/schemes/forcing/land.h>
#include <dwe/schemes/forcing/rated_outlet.h>
#include <dwe/schemes/forcing/sheet_flow.h>
#include <dwe/schemes/placement.h>
#include <dwe/schemes/structures/links.h>
#include <dwe/subgrid/drainage.h>

namespace dwe
{
/// The numbers of the terms of the volume balance: boundaries, sources, the case's added Terms if
/// it has any, rain, infiltration. The last two are no part of the balance: on the fine terrain
/// they move water between a node and its sheet flow, or its hollows.
struct BalanceIndex
{
  explicit BalanceIndex(const Settings &settings)
      : first_source(settings.boundaries.size()),
        added_terms(first_source + settings.sources.size()),
        rain(added_terms + (settings.discretization.terms.empty() ? 0 : 1)), infiltration(rain + 1),
        sheet(rain + 2), hollows(rain + 3), count(rain + 4)
  {
  }

  unsigned int first_source, added_terms, rain, infiltration, sheet, hollows, count;
};

/// Boundary data, sources, rain and infiltration at one time, on a scheme's unknowns.
class Forcing
{
public:
  using Site = Land::Site;
  using Numbering = Land::Numbering;
  using Sites = Land::Sites;

  /// A time at which a step takes its supplies, and the part of its length for which they then
  /// hold.
  struct SupplyTime
  {
    double time, duration;
  };

  /// A boundary face that is no wall.
  struct Opening
  {
    unsigned int face;
    const BoundaryCondition *condition;
    BoundaryCondition::Kind kind;
    std::array<BoundarySite, 2> sites; ///< At its ends.
    std::array<Point, 2> points;
    std::array<unsigned int, 2> unknowns; ///< Those at its ends; of a square, its first twice.
    std::vector<Inlet::Face> section;
    const Profile *profile = nullptr; ///< On the fine terrain.

    const RatedOutlet *rated = nullptr; ///< With a rating curve.

    /// The factor on the condition's outflow under this level.
    template <typename Number>
    Number factor(const Number &level) const
    {
      const ValueAndSlope f =
          rated != nullptr ? rated->factor(value_of(level)) : ValueAndSlope{1, 0};
      return chain(f.value, f.slope, level);
    }

    /// The site at the foot of one of the profile's samples.
    BoundarySite site_at(const Sample &sample) const;

    /// Of a boundary with a given depth; -infinity if it is dry outside.
    double highest_level_outside() const;
  };

  /// One term's discharge at one unknown, in m³/s. A square's shape functions are negative in
  /// places, and so may its loads be; only their sum says which way the water goes. The loads of a
  /// node follow each other.
  struct Load
  {
    unsigned int unknown;
    unsigned int term;
    double gain;   ///< Whatever the depth.
    double demand; ///< Taken as far as there is water.
  };
  using Loads = std::vector<Load>;

  Forcing(const Problem &problem, const OfflineData<2> &offline_data, const Placement &placement,
          const NodeLayout &layout, const Numbering &numbering, Sites sites);

  /// Fixes what holds for a whole step: the soil's capacity, from the depth that each unknown has
  /// soaked up; the level at the inlets, from the solution; and what the sheet flow gives off.
  /// Collective.
  void begin_step(double from, double to, const GhostedVector &solution,
                  const GhostedVector &soaked, const GhostedVector &sheet,
                  const GhostedVector &hollows);

  /// Before begin_step(), for the losses that act on rain: fixes the share of it that runs off,
  /// from the depth that each unknown has had. The step's runoff is then the model's, whatever its
  /// length.
  void plan_runoff(double from, double to, const std::vector<SupplyTime> &times,
                   const GhostedVector &rained);

  /// Depths outside are taken at @p time, and all that supplies water at @p supply_time.
  void set_time(double time, double supply_time);

  /// Without rain, the soil matters only where there is water. So before begin_step(), this forgets
  /// that of the nodes which are dry and stay so unless water reaches them.
  void leave_dry_land(const std::function<bool(unsigned int node)> &is_left);

  /// Gives these owned nodes their soil's loads again, which sort_loads() puts in their places.
  void reach(const Indices &nodes);
  void sort_loads();

  /// The owned nodes on which rain may fall or the soil may take water.
  Indices land_nodes() const { return live_land.list(); }

  const BalanceIndex terms;
  const Sites sites;
  double time = 0; ///< The last that was set.
  std::vector<Opening> openings;
  Loads loads;
  std::vector<double> gain;   ///< The loads' sum for each unknown.
  std::vector<double> demand; ///< Likewise.
  /// The most by which a supply, relative to its size, differs from the record that it smooths.
  double supply_noise = 0;
  std::vector<double> rain_depths; ///< Of the step, by unknown; from plan_runoff().

private:
  struct Outlet
  {
    unsigned int unknown;
    unsigned int source; ///< For a roof, its rain in Land::rains.
    double share;
    double share_of_sink;
    Point point;
  };

  /// The share of the rain that runs off, as a line over the step.
  struct Runoff
  {
    double first = 1, last = 1;
  };

  /// What the soil and the air take, in m³/s.
  struct Losses
  {
    double soil = 0, air = 0;
  };

  /// What happens in this step to the rain on a node's fine terrain.
  struct Detained
  {
    SheetFlow sheet;
    Losses from_sheet, from_hollows;
    double into_hollows = 0; ///< m³/s, as far as the node has water.
    double overflow = 0;     ///< m³/s out of them, where an adapted mesh can hold more by itself.
  };

  void find_outlets(const Placement &placement, const Numbering &numbering);
  void add(unsigned int unknown, unsigned int term, double share, double discharge);
  double supply(const Field &field, const Point &point, double supply_time);
  void add_boundaries(double supply_time);
  void add_sources(double supply_time);
  std::vector<double> even_rains(double supply_time);
  double runoff_share(unsigned int unknown, double supply_time) const;
  void add_roofs(const std::vector<double> &even, double supply_time);
  void add_rain_and_infiltration(double supply_time);
  void plan_soil(unsigned int node);
  void add_land(unsigned int node, const std::vector<double> &even, double supply_time,
                Loads &list) const;
  void add_detention(unsigned int node, const Corners &runoff, double supply_time,
                     Loads &list) const;
  void find_inlet_levels(const GhostedVector &solution);
  void plan_detention(const GhostedVector &sheet, const GhostedVector &hollows);

  const Settings &settings;
  const OfflineData<2> &offline_data;
  const NodeLayout &layout;
  double step_start = 0, step_end = 0;
  std::vector<std::optional<Inlet>> inlets; ///< By boundary.
  std::vector<double> inlet_levels;         ///< Of their water at the step's start.
  std::map<int, RatedOutlet> rated_outlets; ///< By boundary.
  std::vector<Outlet> outlets, eaves;
  const Land land;
  Subset live_land;
  std::size_t first_land_load = 0, first_reached_load = 0;
  const GhostedVector *soaked_depths = nullptr; ///< At the step's start.
  std::vector<double> capacity;
  std::vector<Runoff> runoffs;
  std::optional<WetGround> wet_ground; ///< On the fine terrain.
  std::vector<Detained> detained;      ///< By node, if it rains on that.
  const SheetLaw sheet_law;
};
} // namespace dwe
