"""Numbers as people write them in tables: with either decimal mark, and with grouped digits."""

from __future__ import annotations

import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
# Groups of three, and then perhaps decimals after a mark that is not the one between the groups.
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<gap>[.,' \u2019\u202f\u2009])[0-9]{3}((?P=gap)[0-9]{3})*"
    r"((?!(?P=gap))[.,][0-9]+)?"
)
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_QUANTITY = re.compile(r"[$€£<>~]? ?[-+]?[0-9][0-9.,]* ?([%°$€£]|[a-zA-Zµμ]{1,3})?")


def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def is_quantity(text: str) -> bool:
    """Whether it is a number with a unit or some other decoration."""
    return bool(_QUANTITY.fullmatch(text))


def value(text: str) -> float | None:
    """The number, in which a mark that stands alone is the decimal mark; or None."""
    if not _PLAIN.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            return None
        text = text.replace(grouped["gap"], "")
    return float(text.replace(",", "."))


def first_doubtful(column: list[str]) -> int | None:
    """The first number whose mark could, in this column, as well group thousands."""
    decimal = set()
    grouping = set()  # what the marks are known to do somewhere
    for text in column:
        if _PLAIN.fullmatch(text):
            decimal |= set() if _THOUSANDS.fullmatch(text) else set(text) & set(".,")
        elif grouped := _GROUPED.fullmatch(text):
            grouping.add(grouped["gap"])
            decimal |= set(text) & set(".,") - {grouped["gap"]}
    plain = [(i, text) for i, text in enumerate(column) if _PLAIN.fullmatch(text)]
    commas, points = ([i for i, text in plain if mark in text] for mark in ",.")
    if commas and (points or "," in grouping or "," not in decimal or "." in decimal):
        return commas[0]
    return points[0] if points and ("." in grouping or "," in decimal) else None


def first_collision(words: Iterable[str]) -> str | None:
    """An integer that float64 cannot tell from another one of these."""
    seen: dict[float, int] = {}
    for word in words:
        if re.fullmatch(r"[-+]?[0-9]{16,300}(\.0*)?", word):
            number = int(word.partition(".")[0])
            if seen.setdefault(float(number), number) != number:
                return word
    return None
