"""The command ``multipers-hom``."""

from __future__ import annotations

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from ..runtime import always_announced, work
from .messages import tell, with_flags
from .options import parse
from .reports import Report, as_json, as_text


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        report = _run(options)
        print(as_json(report) if options.json else as_text(report), flush=True)
    except BrokenPipeError:  # the reader has seen enough; keep Python from flushing again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        return 1
    except (ValueError, ImportError, MemoryError, RuntimeError) as error:
        tell(f"error: {with_flags(str(error))}")
        return 1
    except KeyboardInterrupt:
        tell("interrupted")
        return 130
    return 0


def _run(options: Namespace) -> Report:
    with (
        warnings.catch_warnings(),
        always_announced(),
        work(sys.stderr.isatty(), options.max_memory),
    ):
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = _show_warning
        return options.command(options)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    tell(f"warning: {with_flags(str(message))}")
