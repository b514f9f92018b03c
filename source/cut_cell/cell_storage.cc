#include <dwe/cut_cell/cell_storage.h>
#include <dwe/cut_cell/surface.h>

namespace dwe
{
namespace
{
class PlanarStorage : public CellStorage
{
public:
  explicit PlanarStorage(CellShape shape) : shape(shape) {}

  DepthRange depth_range(const Corners &v) const final
  {
    return {lowest(v, shape), highest(v, shape)};
  }

  double highest_level(const Corners &v, const Corners &bed, double least_depth) const final
  {
    return dwe::highest_level(v, bed, shape, least_depth);
  }

protected:
  const CellShape shape;
};

class CutStorage final : public PlanarStorage
{
public:
  using PlanarStorage::PlanarStorage;

  Corners moments(const Corners &v, double g, Block<3> &derivative) const override
  {
    derivative = Moments(g, shape).derivative(v);
    const Corners result = multiply<3>(derivative, v.data());

    for (unsigned int i = 0; i < 3 && is_cut(v); ++i)
      derivative[3 * i + i] += least_wet_share;
    return result;
  }

  Corners inverse(const Corners &moments, double g, const Corners &guess) const override
  {
    return Moments(g, shape).inverse(moments, guess);
  }

  double mean_depth(const Corners &v) const override { return dwe::mean_depth(v, shape); }

  Corners with_mean_depth(const Corners &v, double depth) const override
  {
    return dwe::with_mean_depth(v, std::max(0.0, depth), shape);
  }
};

class SignedStorage final : public PlanarStorage
{
public:
  using PlanarStorage::PlanarStorage;

  bool is_cut(const Corners & /*v*/) const override { return false; }

  Corners moments(const Corners &v, double g, Block<3> &derivative) const override
  {
    const Corners wet_throughout{1, 1, 1};
    derivative = Moments(g, shape).derivative(wet_throughout);
    return multiply<3>(derivative, v.data());
  }

  Corners inverse(const Corners &moments, double g, const Corners & /*guess*/) const override
  {
    return linear_inverse(moments, g);
  }

  double mean_depth(const Corners &v) const override { return total(v) / 3; }

  Corners with_mean_depth(const Corners &v, double depth) const override
  {
    return shifted(v, depth - mean_depth(v));
  }
};
} // namespace

const CellStorage &cut_storage(CellShape shape)
{
  static const std::array storages{CutStorage(CellShape::triangle), CutStorage(CellShape::square)};
  return storages[static_cast<unsigned int>(shape)];
}

const CellStorage &signed_storage(CellShape shape)
{
  static const std::array storages{SignedStorage(CellShape::triangle),
                                   SignedStorage(CellShape::square)};
  return storages[static_cast<unsigned int>(shape)];
}
} // namespace dwe
