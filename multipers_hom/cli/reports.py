"""A command's report, as text for a terminal or as JSON."""

from __future__ import annotations

import json
from typing import Any

# Facts by name; and perhaps, under "table", a list of rows that all have the same keys.
Report = dict[str, Any]

_MOST_ROWS = 20
_MOST_CHARACTERS = 30  # for a list of grades in a table, so that a row fits a terminal


def as_json(report: Report) -> str:
    return json.dumps(_without_infinities(report))


def _without_infinities(value: Any) -> Any:
    """JSON has no infinity, so write it as a string."""
    if isinstance(value, dict):
        return {key: _without_infinities(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_without_infinities, value))
    return str(value) if value in (float("inf"), float("-inf")) else value


def as_text(report: Report) -> str:
    """Facts as aligned lines, then the table if there is one."""
    left_out = {"table"} if report.get("table") else {"table", "sorted_by"}
    facts = {key.replace("_", " "): value for key, value in report.items() if key not in left_out}
    width = max(map(len, facts))
    lines = [f"{key:{width}}  {_format(value)}" for key, value in facts.items()]
    if report.get("table"):
        lines.append("")
        lines += _table_lines(report["table"])
    return "\n".join(lines)


def _table_lines(table: list[dict[str, Any]]) -> list[str]:
    rows = [list(table[0])]
    rows += [list(map(_format, row.values())) for row in table[:_MOST_ROWS]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    if len(table) > _MOST_ROWS:
        lines.append(f"... and {len(table) - _MOST_ROWS} more; --json lists all")
    return lines


def _format(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_format(item)}" for key, item in value.items())
    if isinstance(value, list) and value and isinstance(value[0], list):
        return _format_grades(value)
    if isinstance(value, list):
        return ", ".join(map(_format, value)) or "-"
    return str(value)


def _format_grades(grades: list[list[float]]) -> str:
    """The first, and up to two more if they fit."""
    shown = [f"({_format(grade)})" for grade in grades[:3]]
    while len(shown) > 1 and len(" ".join(shown)) > _MOST_CHARACTERS:
        shown.pop()
    if len(shown) < len(grades):
        shown.append("...")
    return " ".join(shown)
