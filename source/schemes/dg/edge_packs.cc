#include <dwe/base/assert.h>
#include <dwe/schemes/dg/edge_packs.h>
#include <dwe/subgrid/subgrid.h>

#include <numeric>

namespace dwe::dg
{
EdgePacks::EdgePacks(const OfflineData<2> &offline_data)
{
  const Mesh &mesh = offline_data.mesh;
  Indices order;
  for (const FaceGeometry &face : offline_data.faces)
  {
    bed_steps.push_back({0, 0});
    if (!face.is_interior())
    {
      packs.close();
      continue;
    }
    const auto bed_of = [&](unsigned int side)
    {
      const Corners &bed = mesh.cells[face.cells[side]].bed;
      return Linear<double>{at_boundary_point(bed, face.corners[side][0]),
                            at_boundary_point(bed, face.corners[side][1])};
    };
    const Linear<double> bed = bed_of(0);
    bed_steps.back() = {bed_of(1).first - bed.first, bed_of(1).last - bed.last};

    const Profile &ours = mesh.subgrid->cells[face.cells[0]]->sides[face.sides[0]],
                  &theirs = mesh.subgrid->cells[face.cells[1]]->sides[face.sides[1]];
    AssertDimension(ours.size(), theirs.size());
    const auto rank = [&](unsigned int k)
    { return std::pair(bed.value_at(ours[k].second) + ours[k].foot, k); };
    order.resize(ours.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](unsigned int a, unsigned int b) { return rank(a) < rank(b); });
    for (std::size_t first = 0; first < order.size(); first += 4)
    {
      Pack &pack = packs.entries.emplace_back();
      for (unsigned int lane = 0; lane < 4; ++lane)
      {
        const unsigned int k = order[std::min(first + lane, order.size() - 1)];
        pack.s[lane] = ours[k].second;
        pack.weight[lane] = first + lane < order.size() ? ours[k].weight : 0;
        pack.rise[lane] = ours[k].rise;
        pack.conductivity[lane] = ours[k].conductivity;
        pack.feet[0][lane] = ours[k].foot;
        pack.feet[1][lane] = theirs[k].foot;
      }
    }
    packs.close();
  }
}
} // namespace dwe::dg
