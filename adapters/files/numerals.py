"""Numbers as people write them in tables: with either decimal mark, and with grouped digits."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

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


def value_with_mark(text: str, decimal: str) -> float | None:
    """The number, if the decimal mark is known; or None."""
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped["gap"] != decimal:
        text = text.replace(grouped["gap"], "")
    other_mark = "," if decimal == "." else "."
    if other_mark in text or not _PLAIN.fullmatch(text):
        return None
    return float(text.replace(",", "."))


def shows_decimal_mark(entries: str, mark: str) -> bool:
    """Whether the mark can only be the decimal one in some entry. Each is on a line of its own."""
    pattern = rf"^(?!{_THOUSANDS.pattern}$)[-+]?[0-9.,' ]*[{mark}][0-9]+([eE][-+]?[0-9]+)?$"
    numbers = (match[0] for match in re.finditer(pattern, entries, re.MULTILINE))
    return any(is_number(number) and number.count(mark) == 1 for number in numbers)


def may_group_thousands(entries: str) -> bool:
    """Whether some entry is like 1,234. Each is on a line of its own."""
    return bool(re.search(r"^[-+]?[1-9][0-9]{0,2},[0-9]{3}$", entries, re.MULTILINE))


def are_equal(first: str, second: str) -> bool:
    """Whether two texts are the same number."""
    number = value(first)
    if number is None or number != value(second):
        return False
    with suppress(ArithmeticError):  # float64 would merge long identifiers
        return abs(number) < 2**53 or Decimal(first) == Decimal(second)
    return first == second


def first_doubtful(column: list[str]) -> int | None:
    """The first number whose mark could, in this column, as well group thousands."""
    decimal_marks, grouping_marks = _known_marks(column)
    plain = [(i, text) for i, text in enumerate(column) if _PLAIN.fullmatch(text)]
    with_comma = [i for i, text in plain if "," in text]
    with_point = [i for i, text in plain if "." in text]
    if with_comma and (with_point or "," in grouping_marks or decimal_marks != {","}):
        return with_comma[0]
    if with_point and ("." in grouping_marks or "," in decimal_marks):
        return with_point[0]
    return None


def _known_marks(column: list[str]) -> tuple[set[str], set[str]]:
    """The marks that surely stand before decimals somewhere, and those that surely group."""
    decimal_marks: set[str] = set()
    grouping_marks = set()
    for text in column:
        marks = {".", ","}.intersection(text)
        if _PLAIN.fullmatch(text):
            if not _THOUSANDS.fullmatch(text):
                decimal_marks |= marks
        elif grouped := _GROUPED.fullmatch(text):
            grouping_marks.add(grouped["gap"])
            decimal_marks |= marks - {grouped["gap"]}
    return decimal_marks, grouping_marks


def first_collision(words: Iterable[str]) -> str | None:
    """An integer that float64 cannot tell from another one of these."""
    seen: dict[float, int] = {}
    for word in words:
        if re.fullmatch(r"[-+]?[0-9]{16,300}(\.0*)?", word):
            number = int(word.partition(".")[0])
            if seen.setdefault(float(number), number) != number:
                return word
    return None
