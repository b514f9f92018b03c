#!/usr/bin/python3
"""Finds the roughness of a channel and of its meadow from two gauges' records."""

from pathlib import Path

import numpy as np

import dwe

case = Path(__file__).with_name("reach.prm")
channel, meadow = "Zone channel/Friction coefficient", "Friction/Coefficient"

# A run with known values, and a centimetre of noise, stands in for real records.
truth = dwe.run(case, {channel: 0.035, meadow: 0.08, "Output/Gauge interval": 300})
rows = truth.table("gauges")
levels = rows["level"].reshape(-1, 2)
levels += np.random.default_rng(1).normal(0, 0.01, levels.shape)
records = Path("levels.csv")
np.savetxt(records, np.column_stack([rows["time"][::2], levels]), "%.3f", ",",
           header="time,1,2", comments="")

best = dwe.calibrate(case, {channel: (0.015, 0.06), meadow: (0.02, 0.15)},
                     {"Observations/Levels": records})
print(f"channel {best.values[channel]:.4f}, meadow {best.values[meadow]:.4f}")
print(f"misfit {best.misfit:.3f} m after {best.runs} runs")
print(dwe.run(case, best.overrides, output="calibrated").folder)
