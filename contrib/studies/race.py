"""Times several ways to one answer, side by side."""

import statistics
from dataclasses import dataclass, field
from typing import Callable

Trial = Callable[[], tuple[float, float]]


@dataclass
class Race:
    """Ways to one answer. A trial gives its seconds and its error."""

    measure: str
    trials: dict[str, Trial] = field(default_factory=dict)

    def medians(self, repeats: int) -> dict[str, tuple[float, float]]:
        """The trials take turns, so that a busy spell of the machine meets all of them."""
        rounds = [{name: trial() for name, trial in self.trials.items()} for _ in range(repeats)]
        return {name: (statistics.median(times[name][0] for times in rounds), rounds[0][name][1])
                for name in self.trials}
