"""Whether some bars can all have partners, by augmenting paths (Kuhn's method).

The graph is never written down, since it can have an edge for nearly every two bars.
"""

from __future__ import annotations

import numpy as np

from ...runtime import Integers, helper, kernel, run, stopped

_FIRST, _END, _LEAST_DEATH, _DEATH_END = range(4)  # fields of a window


def can_match(low: Integers, high: Integers, partners: Integers) -> bool:
    """Whether each bar can have a partner of its own, with ``low <= (birth, death) < high``.

    The partners come by ascending birth.
    """
    first = partners[:, 0].searchsorted(low[:, 0])
    end = partners[:, 0].searchsorted(high[:, 0])
    windows = np.column_stack([first, end, low[:, 1], high[:, 1]])
    size = int((end - first).sum()) // 64  # a comparison is far less than the usual work per entry
    return run(_can_match, windows, partners[:, 1].copy(), size=size, label="matching bars")


@helper
def _augment(owners: Integers, chosen: Integers, reached_from: Integers, partner: int) -> None:
    """Give each bar on the path to a free partner the partner that was reached from it."""
    while partner >= 0:
        bar = reached_from[partner]
        released = chosen[bar]
        chosen[bar] = partner
        owners[partner] = bar
        partner = released


@kernel
def _can_match(windows: Integers, deaths: Integers, control: Integers) -> bool:
    """The bars before ``root`` have partners. A breadth-first search from it finds a free one."""
    owners = np.full(len(deaths), -1)  # the bar of each partner
    chosen = np.full(len(windows), -1)  # the partner of each bar
    last_root = np.full(len(deaths), -1)  # whose search last reached each partner
    reached_from = np.empty(len(deaths), np.int64)
    queue = np.empty(len(windows), np.int64)
    for root in range(len(windows)):
        queue[0] = root
        head = 0
        tail = 1
        while chosen[root] < 0:
            if head == tail or stopped(control, root):
                return False
            bar = queue[head]
            head += 1
            for partner in range(windows[bar, _FIRST], windows[bar, _END]):
                fits = windows[bar, _LEAST_DEATH] <= deaths[partner] < windows[bar, _DEATH_END]
                if not fits or last_root[partner] == root:
                    continue
                last_root[partner] = root
                reached_from[partner] = bar
                if owners[partner] < 0:
                    _augment(owners, chosen, reached_from, partner)
                    break
                queue[tail] = owners[partner]
                tail += 1
    return True
