#pragma once
#include <cstdlib>
#define KNOB(n, d)                                                                                 \
  (                                                                                                \
      []                                                                                           \
      {                                                                                            \
        static const double x = getenv(n) ? atof(getenv(n)) : (d);                                 \
        return x;                                                                                  \
      }())
