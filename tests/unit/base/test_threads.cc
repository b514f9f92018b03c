#include <dwe/base/threads.h>

#include <gmock/gmock.h>

#include <stdexcept>
#include <vector>

namespace dwe
{
namespace
{
class Threads : public testing::Test
{
protected:
  void SetUp() override { set_thread_count(0); }
  void TearDown() override { set_thread_count(1); }
};

void count_visits(std::vector<int> &visits, std::size_t grain)
{
  parallel_for(visits.size(), grain,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t i = first; i < last; ++i)
                   ++visits[i];
               });
}

TEST_F(Threads, VisitEachIndexOnceInEachOfManyLoops)
{
  for (const std::size_t n : {2, 7, 200, 1001})
    for (const std::size_t grain : {1, 3, 100})
    {
      std::vector<int> visits(n);
      for (int loop = 0; loop < 2000; ++loop)
        count_visits(visits, grain);
      EXPECT_THAT(visits, testing::Each(2000)) << n << " by " << grain;
    }
}

TEST_F(Threads, RunALoopWithinALoop)
{
  std::vector<std::vector<int>> visits(500, std::vector<int>(500));
  parallel_for(visits.size(), 1,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t i = first; i < last; ++i)
                   count_visits(visits[i], 1);
               });
  EXPECT_THAT(visits, testing::Each(testing::Each(1)));
}

TEST_F(Threads, PassAnErrorToTheCallerAndGoOn)
{
  const auto fail_at_the_end = [](std::size_t, std::size_t last)
  {
    if (last == 1000)
      throw std::domain_error("the last part");
  };
  for (int loop = 0; loop < 100; ++loop)
    EXPECT_THROW(parallel_for(1000, 1, fail_at_the_end), std::domain_error);
  std::vector<int> visits(1000);
  count_visits(visits, 1);
  EXPECT_THAT(visits, testing::Each(1));
}
} // namespace
} // namespace dwe
