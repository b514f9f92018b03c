#include "series_fixture.h"

#include <random>

namespace dwe::testing
{
namespace
{
std::vector<double> breakpoint_times(const FieldPtr &field, double end, bool sharp,
                                     const std::vector<Point> &probes = {})
{
  std::vector<double> times;
  for (const Breakpoint &breakpoint : field->breakpoints(0, end, probes))
    if (breakpoint.sharp == sharp)
      times.push_back(breakpoint.time);
  return times;
}

TEST_F(Series, EveryFormGivesTheCleanResult)
{
  const Strings forms = {
      "t,Q\n0,0.5\n1800,1200.5\n7200,2\n",
      "0,0.5\n1800,1200.5\n7200,2",
      "\xEF\xBB\xBFt_min,Q_m3s\r\n0,0.5\r\n30,1200.5\r\n120,2\r\n",
      utf16("Time (h)\tQ (m\xB3/s)\r\n0\t0.5\r\n0.5\t1200.5\r\n2\t2\r\n"),
      "Zeit [min];Abflu\xDF [m\xB3/s]\n0;0,5\n30;1.200,5\n120;2\n",
      "sep=;\nt;Q\n0;0,5\n1 800;1 200,5\n7 200;2\n",
      "t,Q\n0,\"0,5\"\n1800,\"1200,5\"\n7200,2\n",
      "\"t\",\"Q\"\n\"0\",\"0.5\"\n\"1,800\",\"1,200.5\"\n\"7,200\",\"2\"\n",
      "  Time (min)   Q (l/s)\n  0   500\n 30   1200500\n120   2e3\n",
      "0 0.500,\n1800 1200.500,\n7200 2.000,\n",
      "0 0,5\n1800 1200,5\n7200 2\n",
      "Inflow, run 7\nMade,2024-01-01,12\n,\nTime (min),Q\n\n0,0.5\n,\n30,1200.5\n120,2\n\n",
      "# notes\n# t_h Q\n0 0.5\n# 0.2 9\n0.5 1200.5\n2 2\n",
      "Time,Flow\nmin,m3/s\n0,0.5\n30,1200.5\n120,2\nTotal,1203\nChecked by the agency\n",
      "site,level (m),Q,time (min),note\nA,9,0.5,0,dry\nA,9,1200.5,30,\"a, b\"\nA,9,2,120,\n",
      ",minutes since start,flow\n0,0,0.5\n1,30,1200.5\n2,120,2\n",
      "Time（min）,Q (weir) (m3/s)\n0,0.5\n３０,1200.5\n120,2\n",
      "TimeMin,Q\n0,0.5\n30,1200.5\n120,2\n",
      "t,Q\n0 s,0.5\n30 min,1200.5\n2h,2\n",
      "t,Q\n0:00,0.5\n0:30,1200.5\n02:00:00,2\n",
      "Date,Q\n2024-02-29T23:00:00Z,0.5\n2024-03-01T00:30+01:00,1200.5\n2024-03-01 01:00,2\n",
      "Date;Time;Q\n31.12.2023;23:00;0,5\n31.12.2023;23:30;1200,5\n01.01.2024;01:00;2\n",
      "1/12/2024 11:00 PM,0.5\n1/12/2024 11:30 PM,1200.5\n1/13/2024 1:00 AM,2\n",
      "Date Time Q\n05-Jan-24 23:00 0.5\n05-Jan-24 23:30 1200.5\n06-Jan-24 01:00 2\n"};
  for (const std::string &form : forms)
  {
    SCOPED_TRACE(form);
    FieldPtr q;
    ASSERT_EQ(error_of([&] { q = boundary(form); }), "(accepted)");
    EXPECT_DOUBLE_EQ(q->value({}, 900), 600.5);
    EXPECT_DOUBLE_EQ(q->value({}, 7200), 2);
    EXPECT_THAT(breakpoint_times(q, 7200, true), ElementsAre(1800));
  }
}

TEST_F(Series, ConvertsUnits)
{
  EXPECT_DOUBLE_EQ(boundary("t,Q (cfs)\n0,100\n")->value({}, 0), 2.8316846592);
  EXPECT_DOUBLE_EQ(boundary("t,Q_in\n0,100\n")->value({}, 0), 100);
  EXPECT_DOUBLE_EQ(boundary("t,Stage (ft NAVD88)\n0,10\n", "level")->value({}, 0), 3.048);
  EXPECT_DOUBLE_EQ(boundary("t,q [ft2/s]\n0,1\n", "flux")->value({}, 0), 0.09290304);
  EXPECT_DOUBLE_EQ(rain("t,Rain in/hr\n0,2\n", "step")->value({}, 9), 50.8 * mm_per_hour);
  EXPECT_DOUBLE_EQ(rain("t,rain_mm_per_day\n0,48\n", "step")->value({}, 9), 2 * mm_per_hour);
}

TEST_F(Series, NamesLineAndCauseOfFaults)
{
  const std::vector<Strings> faults = {{"t,Q\n0,1\n\n60,2\n30,3\n", ":5:", "backwards"},
                                       {"0,1\n5,2\n5,3\n5,4\n", ":4:", "three rows"},
                                       {"t,Q\n0,1\n60,high\n90,1\n", ":3:", "with missing: high"},
                                       {"t,Q\n0,1\n#REF!,2\n90,1\n", ":3:", "'#REF!'"},
                                       {"O,1\n60,1\n90,1\n", ":1:", "'O'"},
                                       {"t,Q\n0,0\n60,1,5\n", ":3:", "decimal commas"},
                                       {"t\tQ\n0\t0\n60\t1,200\n", ":3:", "Decimal mark"},
                                       {"t;Q\n0;0\n3.600;1\n", ":3:", "Decimal mark"},
                                       {"t,Q\n01/02/2024,1\n01/03/2024,1\n", ":2:", "Date order"},
                                       {"t,Q\n2024-02-28,1\n2024-02-30,1\n", ":3:", "not a date"},
                                       {"Date,Q\n45292.5,1\n45293,1\n", ":2:", "not a date"},
                                       {"Timestamp,Q\n45292.5,1\n45293,1\n", ":2:", "not a date"},
                                       {"t (moons),Q\n0,1\n", ":1:", "not known"},
                                       {"t,Q (m)\n0,1\n", ":1:", "does not suit"},
                                       {"t,Q\n", ":1:", "two numbers"},
                                       {"", ":", "empty"},
                                       {"PK\x03\x04", ":", "CSV"}};
  for (const Strings &fault : faults)
    EXPECT_THAT(error_of([&] { boundary(fault[0]); }),
                AllOf(HasSubstr("q.csv" + fault[1]), HasSubstr(fault[2])));
  EXPECT_THAT(error_of([&] { rain("t,Rain (mm)\n0,2\n", "step"); }), HasSubstr("how long"));
}

TEST_F(Series, KeysSettleWhatIsAmbiguous)
{
  const std::string marks = "0\t1,200\n";
  EXPECT_EQ(boundary(marks, "flux", {"Input/Decimal mark=comma"})->value({}, 0), 1.2);
  EXPECT_EQ(boundary(marks, "flux", {"Input/Decimal mark=point"})->value({}, 0), 1200);
  const std::string dates = "01/02/2023,0\n01/03/2023,28\n";
  EXPECT_DOUBLE_EQ(boundary(dates, "flux", {"Input/Date order=day first"})->value({}, 86400), 1);
  EXPECT_DOUBLE_EQ(boundary(dates, "flux",
                            {"Input/Date order=month first", "Time/Reference date=2023-01-02 6:00"})
                       ->value({}, 0),
                   7);
}

TEST_F(Series, DatedFilesShareOneClock)
{
  write("rain.csv", "2024-01-01 01:00,5\n2024-01-01 09:00,0\n");
  const std::string q = "2024-01-01 00:00,1\n2024-01-01 09:00,2\n";
  EXPECT_THAT(error_of([&] { boundary(q, "flux", {"Rain/Intensity=rain.csv"}); }),
              HasSubstr("Reference date"));
  const Settings s = settings({"Rain/Intensity=rain.csv", "Time/Reference date=2024-01-01"});
  EXPECT_THAT(breakpoint_times(s.rain, 7200, true), ElementsAre(3600));
}

TEST_F(Series, HoldsItsEndsAndSaysSo)
{
  const FieldPtr q = boundary("60,1\n600,4\n");
  EXPECT_EQ(q->value({}, 0), 1);
  EXPECT_EQ(q->value({}, 7000), 4);
  EXPECT_THAT(notes.warnings,
              ElementsAre(HasSubstr("first value, 1,"), HasSubstr("last value, 4,")));
  boundary("t,b,c\n0,1,2\n7200,1,2\n");
  EXPECT_THAT(notes.warnings,
              ElementsAre(HasSubstr("column 'b' is used. Write 'q.csv with column: c'")));
}

TEST_F(Series, BreakpointsAreCornersAndJumps)
{
  const FieldPtr q = boundary("0,0\n10,0.1\n20,0.2\n30,0.3\n40,0.3\n40,0.3\n50,0.3\n50,7\n90,7\n");
  EXPECT_THAT(breakpoint_times(q, 7200, true), ElementsAre(30, 50));
  EXPECT_EQ(q->value({}, 50), 0.3);
  EXPECT_EQ(q->value({}, 50.001), 7);
  EXPECT_FALSE(boundary("0,3\n60,3\n")->varies_in_time());
}

TEST_F(Series, RainFallsInBlocksAndStops)
{
  const std::string table = "0,10\n600,10\n1200,30\n1500,20\n";
  const FieldPtr blocks = rain(table, "step");
  EXPECT_THAT(breakpoint_times(blocks, 7200, true), ElementsAre(1200, 1500, 1800));
  EXPECT_THAT(notes.warnings, ElementsAre(HasSubstr("until 1800 s")));
  for (const auto &[time, rate] : {std::pair{0, 10}, {1200, 10}, {1201, 30}, {1800, 20}, {1801, 0}})
    EXPECT_DOUBLE_EQ(blocks->value({}, time), rate * mm_per_hour) << time;
  const FieldPtr ramp = rain(table, "linear");
  EXPECT_DOUBLE_EQ(ramp->value({}, 900), 20 * mm_per_hour);
  EXPECT_EQ(ramp->value({}, 1501), 0);
}

TEST_F(Series, DamagedTablesAreReadOrRefused)
{
  std::mt19937 random(2);
  const std::string marks("\",;\t :-#(\n\0\xFF.9", 14);
  for (int trial = 0; trial < 300; ++trial)
  {
    std::string bytes = "Date,Q (cfs)\n2024-01-01 00:00,1.5\n2024-01-01 01:00,2\n2024-01-02,0\n";
    for (int i = 0; i < 4; ++i)
      bytes[random() % bytes.size()] = marks[random() % marks.size()];
    EXPECT_THAT(error_of([&] { EXPECT_TRUE(std::isfinite(boundary(bytes)->value({}, 60))); }),
                ::testing::AnyOf("(accepted)", HasSubstr("q.csv")));
  }
}

TEST(Formula, EvaluatesAndKnowsItsVariables)
{
  EXPECT_DOUBLE_EQ(formula_field("IF(x < 1, max(y, t, 0)^2, Pi) - 2^2")->value({0, 3}, 1), 5);
  const FieldPtr in_time = formula_field("exp(1e-3*t) + max(1, 2)");
  EXPECT_TRUE(in_time->varies_in_time() && !in_time->varies_in_space());
  const FieldPtr in_space = formula_field("sqrt(y) + tan(1)");
  EXPECT_TRUE(!in_space->varies_in_time() && in_space->varies_in_space());
  EXPECT_THAT(error_of([&] { in_space->value({7, -1}, 0); }), HasSubstr("(7, -1)"));
}

TEST(Formula, FaultsShowAtOnceAndQuietly)
{
  ::testing::internal::CaptureStderr();
  for (const char *const text : {"1 +", "2 x", "z", "0,5*x", "(0,5)*x", "x = 1", "x**2", "rand()",
                                 "1/0", "max(", "if(x, 1)"})
    EXPECT_THAT(error_of([&] { formula_field(text, {"a.prm", 4}); }), HasSubstr("a.prm:4")) << text;
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

TEST(Formula, JumpsAreFoundToRounding)
{
  const auto jumps = [](const char *text, double end)
  { return breakpoint_times(formula_field(text), end, true); };
  EXPECT_THAT(jumps("if(t < 5400, 10.8, 0)", 10800), ElementsAre(5400));
  EXPECT_THAT(jumps("t + if(t <= 100.1, 0, -1)", 1000), ElementsAre(100.1));
  EXPECT_THAT(jumps("if(t > 50000 && t < 50001, 1, 0)", 1e6), ElementsAre(50000, 50001));
  EXPECT_THAT(jumps("floor(t / 300)", 1000), ElementsAre(300, 600, 900));
  EXPECT_THAT(jumps("if(t^2 < 2, 1, 0)", 9), ElementsAre(::testing::DoubleEq(std::sqrt(2.))));
  EXPECT_THAT(jumps("sin(t) + abs(t - 3)", 10), IsEmpty());
  EXPECT_THAT(breakpoint_times(formula_field("if(t > x, 1, 0)"), 10, true, {{2, 0}, {7, 0}}),
              ElementsAre(2, 7));
}

TEST(Formula, PulsesAreTracedByFewBreakpoints)
{
  const auto trace = [](const char *text)
  { return breakpoint_times(formula_field(text), 86400, false); };
  EXPECT_THAT(trace("3 + 2*t"), IsEmpty());
  EXPECT_THAT(trace("sin(t)^2 + cos(t)^2"), IsEmpty());
  EXPECT_LE(trace("t^(3/7)").size(), 12U); // Two for each of six periods.
  EXPECT_THAT(trace("max(0, t - 3600)"), ElementsAre(3600));
  const std::vector<double> pulse = trace("exp(-((t - 40000) / 60)^2)");
  EXPECT_LE(pulse.size(), 15U);
  for (const double time : {39880., 40000., 40120.})
    EXPECT_THAT(pulse, Contains(::testing::DoubleNear(time, 40)));
  EXPECT_THAT(trace("max(0, 1 - abs(t - 9000) / 600)"), ElementsAre(8400, 9000, 9600));
}
} // namespace
} // namespace dwe::testing
