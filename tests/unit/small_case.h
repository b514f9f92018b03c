#pragma once

// GoogleMock has a function Assert, and so must come before deal.II's macro of that name.
#include <gmock/gmock.h>

#include <dwe/base/mpi.h>
#include <dwe/domain/domain.h>
#include <dwe/mesh/part.h>

#include <case_fixture.h>

namespace dwe::testing
{
/// A MeshKind has the values of Mesh/Cells and of Terrain/Subgrid.
using MeshKind = std::tuple<std::string, std::string>;

inline auto all_mesh_kinds()
{
  return ::testing::Combine(::testing::Values("triangles", "squares"),
                            ::testing::Values("off", "2.5"));
}

/// SmallCase has a heap of water that runs down a bumpy slope of 160 m by 40 m, at map coordinates,
/// on cells of 20 m that may be halved twice.
class SmallCase : public ::testing::TestWithParam<MeshKind>
{
protected:
  SmallCase() { mpi::start(); }

  Case read(Strings overrides = {})
  {
    overrides.push_back("Mesh/Cells=" + std::get<0>(GetParam()));
    overrides.push_back("Terrain/Subgrid=" + std::get<1>(GetParam()));
    return read_case(scratch.write("case.prm", text), overrides, input::declare_parameters, notes);
  }

  Scratch scratch;
  Notes notes;
  const std::string text = R"(
subsection Mesh
  set Rectangle = 400000, 6000000, 400160, 6000040
  set Subdivisions = 8, 2
end
subsection Terrain
  set Elevation = 100 - 0.02 * (x - 400000) + 0.02 * sin(x / 9) * cos(y / 7)
end
subsection Friction
  set Coefficient = 0.03
end
subsection Initial condition
  set Depth = max(0, 0.5 - ((x - 400030)^2 + (y - 6000020)^2) / 400)
end
subsection Adaptivity
  set Levels = 2
  set Interval = 2
end
subsection Time
  set End = 120
end
subsection Output
  set Formats = none
end
)";
};

/// SmallDomain makes the Domain of SmallCase's slope, with all of its cells on this rank.
class SmallDomain : public SmallCase
{
protected:
  SmallDomain() { problem.set_scales({}); }

  /// Asks for a level in the cells west of x = 400,040, and for none elsewhere.
  Flags flags_for(double level) const
  {
    Flags flags;
    for (unsigned int c = 0; c < n_owned_cells(mesh()); ++c)
      flags.levels.push_back(mesh().centre(c).x < 400040 ? level : 0);
    return flags;
  }

  const Mesh &mesh() const { return *domain->leaves().mesh; }

  const Case parsed = read();
  Problem problem{parsed.settings};
  std::unique_ptr<Domain> domain = make_domain({problem, MPI_COMM_SELF, notes});
};
} // namespace dwe::testing
