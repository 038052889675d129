"""What can go wrong."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """The work could not be done. The text says why, where, and what to do."""

    __module__ = "bondlab"


class InputError(Error, ValueError):
    """The input is to blame."""

    __module__ = "bondlab"


class InputWarning(UserWarning):
    """What the program prints as a note or a warning."""

    __module__ = "bondlab"


def pass_on(remarks: Iterable[str]) -> None:
    """Warns in the name of whoever called our caller."""
    for remark in remarks:
        warnings.warn(remark.removeprefix("warning: "), InputWarning, stacklevel=3)
