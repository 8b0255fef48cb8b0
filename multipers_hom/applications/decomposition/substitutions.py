"""Many changes of generators, one after another, that are applied only when they are asked for.

Each change gives the generators that it touches a new *version*, and writes the old version in the
new ones. Version i, for i below the number of generators, is generator i before all changes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...linalg.accumulator import Accumulator, accumulator, add_entry, pop_last
from ...linalg.field import times
from ...runtime import Index, Integers, Residue, allocating, helper, int64, subroutine

# Fields of a version. Its terms are a linked list, which is empty while it is the newest.
_GENERATOR, _PREVIOUS, _FIRST_TERM = range(3)
_VERSION, _VALUE, _NEXT_TERM = range(3)  # fields of a term
_VERSIONS, _TERMS, _CHANGE = range(3)  # counters; the last is the first version of this change


class Substitutions(NamedTuple):
    newest: Integers  # version of each generator
    versions: Integers
    terms: Integers
    counts: Integers
    pending: Accumulator  # versions, numbered backwards, so that the oldest comes out first
    p: int


@allocating
def no_substitutions(size: int, most_terms: int, p: int) -> Substitutions:
    newest = np.empty(size, np.int64)
    versions = np.empty((size + most_terms, 3), np.int64)
    for x in range(size):
        newest[x] = x
        versions[x, _GENERATOR] = x
        versions[x, _FIRST_TERM] = -1
    counts = np.zeros(3, np.int64)
    counts[_VERSIONS] = size
    terms = np.empty((most_terms, 3), np.int64)
    return Substitutions(newest, versions, terms, counts, accumulator(len(versions)), p)


@helper
def begin_change(log: Substitutions, most_entries: int) -> bool:
    """Whether there is room for one that adds so many multiples."""
    log.counts[_CHANGE] = log.counts[_VERSIONS]
    return bool(log.counts[_TERMS] + 3 * most_entries <= len(log.terms))


@helper
def _add_term(log: Substitutions, old: Index, new: Index, value: Residue) -> None:
    term = log.counts[_TERMS]
    log.counts[_TERMS] += 1
    log.terms[term, _VERSION] = new
    log.terms[term, _VALUE] = value
    log.terms[term, _NEXT_TERM] = log.versions[old, _FIRST_TERM]
    log.versions[old, _FIRST_TERM] = term


@helper
def _renewed(log: Substitutions, x: Index) -> Index:
    """The version that x has after this change."""
    old = log.newest[x]
    if old >= log.counts[_CHANGE]:
        return int64(old)
    new = log.counts[_VERSIONS]
    log.counts[_VERSIONS] += 1
    log.versions[new, _GENERATOR] = x
    log.versions[new, _PREVIOUS] = old
    log.versions[new, _FIRST_TERM] = -1
    log.newest[x] = new
    _add_term(log, old, new, int64(1))
    return int64(new)


@helper
def add_multiple(log: Substitutions, x: Index, y: Index, value: Residue) -> None:
    """In this change, x becomes ``x + value * y``."""
    old = log.versions[_renewed(log, x), _PREVIOUS]
    _add_term(log, old, _renewed(log, y), value)


@helper
def add_original(log: Substitutions, x: Index, value: Residue) -> None:
    add_entry(log.pending, len(log.versions) - 1 - x, value, log.p)


@subroutine
def substitute(log: Substitutions, vector: Accumulator) -> None:
    """Add to ``vector`` what the changes so far make of the originals that were added."""
    last = len(log.versions) - 1
    while True:
        backwards, value = pop_last(log.pending)
        if backwards < 0:
            return
        term = log.versions[last - backwards, _FIRST_TERM]
        if term < 0:
            add_entry(vector, log.versions[last - backwards, _GENERATOR], value, log.p)
        while term >= 0:
            product = times(value, log.terms[term, _VALUE], log.p)
            add_entry(log.pending, last - log.terms[term, _VERSION], product, log.p)
            term = log.terms[term, _NEXT_TERM]
