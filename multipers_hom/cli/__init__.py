"""The command ``multipers-hom``."""

from __future__ import annotations

import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from ..runtime import always_announced, work
from .commands import Report
from .inputs import tell
from .options import parse, with_flags


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        report = _run(options)
        print(json.dumps(_finite(report)) if options.json else _text(report), flush=True)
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
        warnings.showwarning = lambda message, *_, **__: tell(
            f"warning: {with_flags(str(message))}"
        )
        return options.command(options)


def _finite(value: Any) -> Any:
    """JSON has no infinity, so write it as a string."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return str(value) if value in (float("inf"), float("-inf")) else value


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_cell(item)}" for key, item in value.items())
    if isinstance(value, list):
        if value and isinstance(value[0], list):
            shown = [f"({_cell(item)})" for item in value[:3]]
            return " ".join(shown) + " ..." * (len(value) > 3)
        return ", ".join(map(_cell, value)) or "-"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _text(report: Report, most_rows: int = 20) -> str:
    """Facts as aligned lines, then the report's ``table`` if it has one."""
    facts = {key.replace("_", " "): value for key, value in report.items() if key != "table"}
    width = max(map(len, facts))
    lines = [f"{key:{width}}  {_cell(value)}" for key, value in facts.items()]
    if table := report.get("table"):
        rows = [list(table[0]), *([*map(_cell, row.values())] for row in table[:most_rows])]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", *("  ".join(map(str.rjust, row, widths)) for row in rows)]
        if len(table) > most_rows:
            lines.append(f"... and {len(table) - most_rows} more; --json lists all")
    return "\n".join(lines)
