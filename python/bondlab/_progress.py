"""The progress bar, for a terminal or a notebook."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def bar(name: str, wanted: bool | None) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done. Unless asked, it shows only where someone watches."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched if wanted is None else wanted):
        yield lambda _: None
        return
    with warnings.catch_warnings():
        # Without ipywidgets it falls back to text, which is no cause for alarm.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    with tqdm(desc=name, total=100, delay=0.3, bar_format="{l_bar}{bar}| {elapsed}, {remaining} left") as shown:
        yield lambda share: shown.update(100 * share - shown.n)
        shown.update(100 - shown.n)
