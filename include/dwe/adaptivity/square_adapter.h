#pragma once

#include <dwe/adaptivity/fine_transfer.h>
#include <dwe/adaptivity/transfer.h>
#include <dwe/adaptivity/wishes.h>
#include <dwe/mesh/squares/squares.h>

#include <unordered_set>

namespace dwe
{
class NodeLayout;
struct SquareTriangles;

template <int dim>
class SquareForest;

/// Squares by their SquareId::key().
using SquareSet = std::unordered_set<std::uint64_t>;

void insert_with_ancestors(SquareId id, SquareSet &set);

/// Divides the forest's leaves, as often as it takes, until none is in the set. Collective.
void divide_all(const SquareSet &divided, SquareForest<2> &forest);

/// Adapts each rank's squares to the flood. Cells stay on their rank meanwhile, and so does their
/// water.
class SquareAdapter
{
public:
  /// @p accuracy is as in Situation.
  SquareAdapter(const Problem &problem, double accuracy);

  /// Flags the forest, and returns whether it will change. The @p state has the ghosts' rates too,
  /// and is null at the start. Collective.
  bool plan(const Flood &flood, const WholeState *state, const NodeLayout &layout, double horizon,
            SquareForest<2> &forest);

  /// A square may be divided many times, but merged only once. Collective.
  void execute(SquareForest<2> &forest) const;

  /// The families of the owned squares of two meshes that cover the same ground.
  std::vector<Family> find_families(const Mesh &old_mesh, const Mesh &mesh) const;

  /// The state on the new @p mesh, which comes with the terrain's beds, and leaves with those that
  /// the water allows.
  WholeState transfer(const std::vector<Family> &families, const Mesh &old_mesh,
                      const WholeState &old_state, Mesh &mesh) const;

private:
  /// A wish for a level, for all within a radius of a path.
  struct Lead
  {
    Segment path;
    double radius;
    unsigned int level;
  };

  std::vector<Lead> find_leads(const Mesh &mesh, const SquareTriangles &triangles,
                               const Situation &now, const std::vector<double> &levels) const;
  void want_within(const SquareId &id, unsigned int level);
  void want_along(const Mesh &mesh, const Lead &lead, const SquareId &id);
  bool may_merge(const Mesh &mesh, const WholeState *state, unsigned int first) const;
  void divide(const Water &water, const SquareId &id, const unsigned int *first,
              const unsigned int *last, Mesh &mesh, WholeState &state) const;

  const Problem &problem;
  const Indicators indicators;
  const WaterTransfer water_transfer;

  // Of the last plan.
  SquareSet divided;       ///< Those that are wished to have children.
  std::vector<bool> still; ///< By cell, as in Water.
};
} // namespace dwe
