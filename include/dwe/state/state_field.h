#pragma once

#include <dwe/mesh/mesh.h>

#include <functional>
#include <string>

namespace dwe
{
/// Says what becomes of a field's numbers when cells are refined or coarsened. All rules but
/// `reset` keep the field's integral. A cell that stays as it is keeps its numbers, unless they are
/// reset.
struct TransferRule
{
  enum class Kind
  {
    reset,
    density,
    amount,
    moments
  };

  /// The claim of a new cell or pool on an amount, given its @p area and its @p volume of water.
  using Weight = std::function<double(double area, double volume)>;

  /// The field is zero on each new mesh, for its owner computes it again.
  static TransferRule reset() { return {Kind::reset, {}}; }

  /// The numbers are per unit area. New cells take the mean over the old ones.
  static TransferRule density() { return {Kind::density, {}}; }

  /// The numbers are amounts, such as volumes. New cells share them in proportion to the @p weight,
  /// or to their area where all weights are zero.
  static TransferRule amount(Weight weight) { return {Kind::amount, std::move(weight)}; }

  static TransferRule amount_by_area()
  {
    return amount([](double area, double) { return area; });
  }

  static TransferRule amount_by_water()
  {
    return amount([](double, double volume) { return volume; });
  }

  /// The numbers are the integrals of a function times each shape function. New cells take those of
  /// its L2 projection.
  static TransferRule moments() { return {Kind::moments, {}}; }

  Kind kind;
  Weight weight;
};

/// Describes one field of the State.
struct StateField
{
  /// Says where a field's numbers lie.
  struct Place
  {
    /// Each unknown of the scheme has one number, and those of a node describe one quantity. The
    /// vector has the layout of the solution, ghosts included.
    static Place unknowns() { return {true, 1}; }

    /// Each owned cell has so many independent @p components, one after the other.
    static Place cells(unsigned int components = 1) { return {false, components}; }

    bool is_on_unknowns;
    unsigned int components;
  };

  /// The name is also that of the field's table in a checkpoint, so it must never change.
  std::string name;
  Place place;
  TransferRule rule;
};
} // namespace dwe
