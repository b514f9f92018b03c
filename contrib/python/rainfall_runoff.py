#!/usr/bin/python3
"""A linear reservoir turns the rain on a catchment into the river's inflow, step by step."""

import math
from pathlib import Path

import dwe

AREA, RUNOFF_SHARE, LAG = 30e6, 0.4, 2400  # m², -, s
STEP = 600  # s
RAIN = [5, 20, 45, 30, 10] + [0] * 13  # mm/h, in each step

storage = 0.0  # m³
with dwe.Simulation(Path(__file__).with_name("reach.prm")) as flood:
    for rain in RAIN:
        # dS/dt = supply - S / LAG, solved exactly. The river gets the step's mean outflow.
        supply = RUNOFF_SHARE * AREA * rain / 3.6e6
        later = supply * LAG + (storage - supply * LAG) * math.exp(-STEP / LAG)
        outflow, storage = supply - (later - storage) / STEP, later

        flood.set_discharge("in", outflow)
        flood.advance_to(flood.time + STEP)
        print(f"{flood.time:6.0f} s {outflow:6.1f} m³/s {flood.gauge('2').level:7.3f} m")

delivered = flood.finish().summary["boundaries"]["in"]["volume"]
print(f"{delivered:.6f} m³ came down the river, and {storage:.6f} m³ are still in the catchment")
