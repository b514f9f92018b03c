#!/usr/bin/python3
"""Maps the chance of flooding, where the peak discharge and the roughness are uncertain."""

from pathlib import Path

import numpy as np

import dwe

random = np.random.default_rng(1)
members = [{"Boundary in/Value": f"10 + {random.lognormal(np.log(50), 0.4)}*sin(pi*t/10800)^4",
            "Zone channel/Friction coefficient": random.uniform(0.025, 0.04)} for _ in range(12)]
floods = dwe.ensemble(Path(__file__).with_name("reach.prm"), members, depth=0.1)

floods.chance.save("chance.tif")
for chance in (0.1, 0.5, 0.9):
    area = np.sum(floods.chance.values >= chance) * floods.chance.pixel_size**2
    print(f"{area / 1e4:.1f} ha flood with a chance of at least {chance:.0%}")
