#pragma once

#include <dwe/adaptivity/division.h>
#include <dwe/physics/problem.h>

namespace dwe
{
/// The bed and the water of a planar cell.
struct PlanarWater
{
  Corners bed{};
  Corners v{};

  /// Whether it lies in or beside water at rest, which a change of the bed would set moving.
  bool still = false;
};

/// Moves water between a planar cell and its N children, which are a triangle's two or a square's
/// four.
template <std::size_t N>
class PlanarDivision
{
public:
  using Children = std::array<PlanarWater, N>;

  /// Up to the mean depth @p film, water is too little to have a level.
  PlanarDivision(const Problem &problem, double film);

  /// The children take the @p beds, unless the water is at rest.
  Children refine(const PlanarWater &parent, const std::array<Corners, N> &beds) const;

  /// The parent has the projection of the children's beds. There is none where the bed bends so
  /// much that the water would notice.
  std::optional<PlanarWater> coarsen(const Children &children) const;

  /// Returns the water on another @p bed, unless it is at rest.
  PlanarWater on_bed(const PlanarWater &water, const Corners &bed) const;

private:
  static constexpr CellShape shape = Division<N>::shape;

  double volume(const Corners &v) const;
  bool follows_bed(const PlanarWater &water) const;

  template <std::size_t M>
  void take_beds(const PlanarWater &whole, const std::array<Corners, M> &beds,
                 std::array<PlanarWater, M> &parts) const;

  double film;
  bool signed_depth; ///< Whether depths may be negative, as standard DG's are.
  bool rains;
};
} // namespace dwe
