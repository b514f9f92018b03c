"""Figures that are written to files, with no display."""

from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

from matplotlib.figure import Figure


@contextmanager
def panels(path: Path, rows: int, columns: int) -> Iterator[list[Any]]:
    """Gives the axes, row by row, and saves them at the end. Empty ones are dropped."""
    figure = Figure(figsize=(4.6 * columns, 3.4 * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    yield axes
    for panel in axes:
        panel.grid(alpha=0.3)
        panel.set_visible(panel.has_data())
    figure.savefig(path, dpi=90)
