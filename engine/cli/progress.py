"""Progress on standard error, so that standard output holds results alone."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_lines() -> Iterator[Callable[[str], None]]:
    """One line that rewrites itself on a terminal, and a line per message elsewhere."""
    if not sys.stderr.isatty():
        yield lambda line: print(line, file=sys.stderr, flush=True)
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("working") as status:
        yield lambda line: status.update(Text(line))
