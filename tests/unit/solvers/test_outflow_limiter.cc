#include <gtest/gtest.h>
#include <rough.h>

namespace dwe::testing
{
namespace
{
struct Pipe
{
  unsigned int from, to; ///< The second may be no_index, for the outside.
  double discharge;
};

/// Fluxes that are simply given.
class Pipes final : public Assembly
{
public:
  explicit Pipes(std::vector<Pipe> pipes) : pipes(std::move(pipes)) {}

  void transfers(unsigned int node, std::vector<Transfer> &list) const override
  {
    list.clear();
    for (const auto &[from, to, discharge] : pipes)
      if (from == node)
        list.push_back({to, 0, {discharge}, discharge});
      else if (to == node)
        list.push_back({from, 0, {-discharge}, -discharge});
  }

  bool sum_fluxes(unsigned int node, double *sum) const override
  {
    std::vector<Transfer> list;
    transfers(node, list);
    std::fill_n(sum, 3, 0);
    for (const Transfer &transfer : list)
      *sum += transfer.discharge;
    return true;
  }

  // The limiter needs no more of an assembly.
  void evaluate(const Indices & /*changed*/, Linearization /*linearization*/) override {}
  void linearize(unsigned int /*node*/, double /*weight*/, double * /*blocks*/) const override {}
  void extrapolate(const Subset & /*moved*/, const std::vector<double> & /*change*/) override {}
  void share_fluxes() override {}
  std::vector<CellFlow> cell_flows() const override { return {}; }

private:
  std::vector<Pipe> pipes;
};

constexpr unsigned int n_nodes = 2 * Rough::n * Rough::n;
constexpr double grain = OutflowLimiter::grain;

/// The shares with which the pipes may drain these volumes for a second. It also checks that they
/// overdraw no node, and that a limited node is left empty.
std::vector<double> shares_for(const std::vector<Pipe> &pipes, const std::vector<double> &volumes)
{
  Rough rough(Method::cut_cell_dg, false, "Darcy", 1);
  rough.settings.infiltration = {};
  Scheme &scheme = rough.make();
  std::vector<CouplingGraph::Pair> pairs;
  std::vector<double> moments(3 * n_nodes), outflows(n_nodes);
  for (const auto &[from, to, discharge] : pipes)
  {
    outflows[from] += discharge;
    if (to != no_index)
      pairs.emplace_back(from, to);
  }
  scheme.neighbours = CouplingGraph(n_nodes, pairs);
  scheme.assembly = std::make_unique<Pipes>(pipes);
  for (unsigned int node = 0; node < n_nodes; ++node)
  {
    moments[3 * node] = volumes[node];
    scheme.update_net_outflow(node);
  }

  OutflowLimiter limiter(scheme);
  limiter.limit(Rough::all_nodes(scheme), 1, moments);
  std::vector<double> shares = limiter.shares();
  for (unsigned int node = 0; node < n_nodes; ++node)
  {
    const double left = volumes[node] - total(limiter.net_outflow(node));
    EXPECT_GE(left, -1e-14) << node;
    EXPECT_TRUE(shares[node] == 1 || left <= grain * outflows[node]) << node;
  }
  limiter.release();
  EXPECT_EQ(limiter.shares(), std::vector<double>(n_nodes, 1));
  return shares;
}
} // namespace

TEST(OutflowLimiter, PassesOnWhatEachNodeOfAChainHasAndGets)
{
  // The water runs against the order of the nodes, and the last ten can afford their outflows.
  std::vector<Pipe> pipes;
  for (unsigned int node = 0; node < n_nodes; ++node)
    pipes.push_back({node, node > 0 ? node - 1 : no_index, 1});
  const std::vector<double> shares = shares_for(pipes, std::vector<double>(n_nodes, 0.025));
  for (unsigned int node = 0; node < n_nodes; ++node)
    EXPECT_NEAR(shares[node], std::min(1.0, 0.025 * (n_nodes - node)), n_nodes * grain) << node;
}

TEST(OutflowLimiter, FollowsAShortfallRoundACircleToItsEnd)
{
  // The ring loses a hundredth of its flow, which its water pays for at a share of 0.3. A shortfall
  // falls by only that hundredth each time round.
  std::vector<double> volumes(n_nodes);
  volumes[2] = 0.003;
  const std::vector<double> shares =
      shares_for({{2, 1, 1}, {1, 0, 1}, {0, 2, 0.99}, {0, no_index, 0.01}}, volumes);
  for (unsigned int node = 0; node < 3; ++node)
    EXPECT_NEAR(shares[node], 0.3, 300 * grain) << node;
}

TEST(OutflowLimiter, LeavesAClosedCircleWithoutWaterAlone)
{
  EXPECT_EQ(shares_for({{0, 1, 3}, {1, 2, 3}, {2, 0, 3}}, std::vector<double>(n_nodes)),
            std::vector<double>(n_nodes, 1));
}

TEST(OutflowLimiter, GivesTheSameSharesInAnyOrderOfTheNodes)
{
  for (unsigned int seed = 0; seed < 5; ++seed)
  {
    Random random(seed);
    std::vector<Pipe> pipes, mirrored;
    std::vector<double> volumes;
    for (unsigned int node = 0; node < n_nodes; ++node)
    {
      volumes.push_back(random.magnitude(1e-3, 1));
      for (int k = 0; k < 2; ++k)
      {
        const unsigned int to =
            (node + static_cast<unsigned int>(random.uniform(1, n_nodes))) % n_nodes;
        pipes.push_back({node, to, random.magnitude(0.1, 10)});
        mirrored.push_back({n_nodes - 1 - node, n_nodes - 1 - to, pipes.back().discharge});
      }
    }
    const std::vector<double> shares = shares_for(pipes, volumes);
    EXPECT_GT(std::count_if(shares.begin(), shares.end(), [](double s) { return s < 1; }), 20);
    EXPECT_EQ(shares_for(mirrored, {volumes.rbegin(), volumes.rend()}),
              std::vector<double>(shares.rbegin(), shares.rend()));
  }
}
} // namespace dwe::testing
