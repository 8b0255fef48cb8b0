"""Progress bars and status lines, for the caller who asks for them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from .limits import changed_options, checkpoint, current_options

T = TypeVar("T")

_QUIET_SECONDS = 0.3  # work that ends sooner shows no progress bar


def progress_bar(label: str, total: int | None, items: Iterable[Any] | None = None) -> Any:
    from tqdm.auto import tqdm

    return tqdm(items, desc=label, total=total, leave=False, delay=_QUIET_SECONDS)


def steps(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """``items``, with a checkpoint before each, and a progress bar if the caller asked for one."""
    if current_options().progress:
        items = progress_bar(label, total, items)
    for item in items:
        checkpoint()
        yield item


@contextmanager
def status(label: str) -> Iterator[Callable[[str], None]]:
    """A function that shows a line of text, if progress was asked for; no bars show meanwhile."""
    if not current_options().progress:
        yield lambda _: None
        return
    with changed_options(progress=False), progress_bar(label, None) as line:
        line.bar_format = "{desc}{postfix} [{elapsed}]"
        line.mininterval = 0

        def show(text: str) -> None:
            line.set_postfix_str(text, refresh=False)
            line.update()

        yield show
