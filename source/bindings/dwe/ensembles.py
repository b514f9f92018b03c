"""Many runs of one case, and the chance of flooding."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Optional

import numpy as np

from . import _core
from .errors import InputError, warn
from .opening import FilePath, Overrides, side_by_side
from .results import Map, Result


@dataclass(frozen=True)
class Ensemble:
    """What ensemble() has found."""

    chance: Map  # From 0 to 1: the weight of the members that flood a pixel.
    results: list[Result]  # Of the members, without their maps.

    @property
    def summaries(self) -> list[dict[str, Any]]:
        """Of the members."""
        return [result.summary for result in self.results]


def grid_of(map: Map) -> tuple[Any, ...]:
    return map.west, map.north, map.pixel_size, map.values.shape


def ensemble(case: FilePath, members: Iterable[Overrides], overrides: Optional[Overrides] = None,
             *, weights: Optional[Sequence[float]] = None, depth: Optional[float] = None,
             workers: Optional[int] = None) -> Ensemble:
    """Runs a case once for each member, which is a dict of overrides, and maps the chance of
    flooding.

    A member floods a pixel if the water there passes `depth`, by default Output/Wet depth. Members
    count equally, or by their shares of `weights`. `overrides` apply to all. `workers` runs go side
    by side, by default one a core. If a member fails, so does the ensemble: to leave it out would
    bias the chance.
    """
    members = list(members)
    if not members:
        raise InputError("The ensemble has no members. Give a list of dicts of overrides.")
    shares = np.ones(len(members)) if weights is None else np.array(weights, dtype=float)
    if shares.shape != (len(members),) or not (np.all(shares >= 0) and 0 < shares.sum() < np.inf):
        raise InputError(f"Give {len(members)} weights, one a member: finite, not negative, and "
                         "not all 0.")
    if depth is not None and not 0 <= depth < np.inf:
        raise InputError(f"The depth cannot be {depth}. Give one in m, 0 or more.")

    def read(core: _core.Simulation) -> tuple[Result, Map]:
        whole = Map(*core.map("arrival_time" if depth is None else "max_depth"))
        flooded = ~np.isnan(whole.values) if depth is None else whole.values > depth
        return Result(core), replace(whole, values=flooded)

    results: list[Result] = []
    with closing(side_by_side(case, overrides, members, read, workers, maps=True)) as runs:
        for share, member, (result, flooded) in zip(shares, members, runs):
            if not results:
                first, total = flooded, np.zeros(flooded.values.shape)
            if grid_of(flooded) != grid_of(first):
                raise InputError(f"The maps of the member {dict(member)} have other pixels than "
                                 "the first's. Give all one domain and one Output/Raster size.")
            total += share * flooded.values
            results.append(result)
    warn(dict.fromkeys(text for result in results for text in result.summary["warnings"]))
    return Ensemble(replace(first, values=(total / shares.sum()).astype(np.float32)), results)
