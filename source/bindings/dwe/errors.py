"""The program's errors and warnings, with its messages."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of the three errors below."""


class InputError(Error, ValueError):
    """A case, a file or an argument is wrong. The program's exit status would be 2."""


class SolverError(Error):
    """The solver has given up. The program's exit status would be 3."""


class OutputError(Error):
    """A result cannot be written. The program's exit status would be 4."""


class CaseWarning(UserWarning):
    """An assumption to check, or a result not to be trusted. Summaries list these too."""


def warn(texts: Iterable[str]) -> None:
    """Blames the user's line that has called the caller."""
    for text in texts:
        warnings.warn(text, CaseWarning, stacklevel=3)
