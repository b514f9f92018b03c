#include <dwe/cut_cell/cell_storage.h>
#include <dwe/cut_cell/surface.h>

namespace dwe
{
namespace
{
class CutStorage final : public CellStorage
{
public:
  Corners moments(const Corners &v, double g, Block<3> &derivative) const override
  {
    derivative = Moments(g).derivative(v);
    const Corners result = multiply<3>(derivative, v.data());

    for (unsigned int i = 0; i < 3 && is_cut(v); ++i)
      derivative[3 * i + i] += least_wet_share;
    return result;
  }

  Corners inverse(const Corners &moments, double g, const Corners &guess) const override
  {
    return Moments(g).inverse(moments, guess);
  }

  double mean_depth(const Corners &v) const override { return dwe::mean_depth(v); }

  Corners with_mean_depth(const Corners &v, double depth) const override
  {
    return dwe::with_mean_depth(v, std::max(0.0, depth));
  }
};

class SignedStorage final : public CellStorage
{
public:
  bool is_cut(const Corners & /*v*/) const override { return false; }

  Corners moments(const Corners &v, double g, Block<3> &derivative) const override
  {
    const Corners wet_throughout{1, 1, 1};
    derivative = Moments(g).derivative(wet_throughout);
    return multiply<3>(derivative, v.data());
  }

  Corners inverse(const Corners &moments, double g, const Corners & /*guess*/) const override
  {
    return Moments(g).linear_inverse(moments);
  }

  double mean_depth(const Corners &v) const override { return total(v) / 3; }

  Corners with_mean_depth(const Corners &v, double depth) const override
  {
    return shifted(v, depth - mean_depth(v));
  }
};
} // namespace

double CellStorage::highest_level(const Corners &v, const Corners &bed, double least_depth) const
{
  return dwe::highest_level(v, bed, least_depth);
}

const CellStorage &cut_storage()
{
  static const CutStorage storage;
  return storage;
}

const CellStorage &signed_storage()
{
  static const SignedStorage storage;
  return storage;
}
} // namespace dwe
