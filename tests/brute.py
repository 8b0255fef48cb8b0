"""Modules as a vector space per grid point, in plain dense arithmetic. It shares no code with the
library, and reads only a module's presentation."""

from itertools import product

import numpy as np


def zeros(*shape):
    return np.zeros(shape, object)


def eye(size):
    return np.eye(size, dtype=int).astype(object)


def reduce(matrix, p):
    """Reduced row echelon form, without its zero rows, and the pivot columns."""
    rows, pivots = np.array(matrix, object) % p, []
    for j in range(rows.shape[1]):
        i = len(pivots)
        found = i + rows[i:, j].nonzero()[0]
        if len(found):
            rows[[i, found[0]]] = rows[[found[0], i]]
            rows[i] = rows[i] * pow(int(rows[i, j]), -1, p) % p
            for k in rows[:, j].nonzero()[0]:
                if k != i:
                    rows[k] = (rows[k] - rows[k, j] * rows[i]) % p
            pivots.append(j)
    return rows[: len(pivots)], pivots


def rank(matrix, p):
    return len(reduce(matrix, p)[1])


def nullspace(matrix, p):
    """As columns, the identity on the free rows; also those rows."""
    rows, pivots = reduce(matrix, p)
    free = [j for j in range(rows.shape[1]) if j not in pivots]
    basis = zeros(rows.shape[1], len(free))
    basis[free], basis[pivots] = eye(len(free)), -rows[:, free] % p
    return basis, free


def span(columns, p):
    return reduce(columns.T, p)[0].T


def annihilator(columns, p):
    return nullspace(columns.T, p)[0].T


def box(shape):
    return list(product(*map(range, shape)))


def leq(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True))


def covers(points):
    known = set(points)
    steps = [(a, (*a[:i], a[i] + 1, *a[i + 1 :])) for a in points for i in range(len(a))]
    return [(a, b) for a, b in steps if b in known]


class Pointwise:
    """``onto[a]`` sends generators to coordinates at a, and ``into[a]`` is a section of it."""

    def __init__(self, module, points):
        self.p, self.dims, self.onto, self.into = module.p, {}, {}, {}
        matrix, size = module.matrix.toarray(), len(module.generators)
        for a in points:
            unborn = eye(size)[:, ~(module.generators <= a).all(axis=1)]
            killed = np.hstack([matrix[:, (module.relations <= a).all(axis=1)], unborn])
            functionals, free = nullspace(killed.T, self.p)
            self.dims[a], self.onto[a], self.into[a] = len(free), functionals.T, eye(size)[:, free]
        self.maps = {(a, b): self.map(a, b) for a, b in covers(points)}

    def map(self, a, b):
        return self.onto[b] @ self.into[a] % self.p

    def of(self, f, target, a):
        """A morphism from this module at one point."""
        return target.onto[a] @ f.matrix.toarray().astype(object) @ self.into[a] % self.p


def natural_transformations(first, second, p):
    """A basis, each a dict of matrices, for objects with ``dims`` and ``maps`` along covers."""
    sizes = {a: second.dims[a] * first.dims[a] for a in first.dims}
    starts = dict(zip(sizes, np.cumsum([0, *sizes.values()]), strict=False))
    part = {a: slice(starts[a], starts[a] + sizes[a]) for a in sizes}
    blocks = [zeros(0, sum(sizes.values()))]
    for a, b in first.maps:
        block = zeros(second.dims[b] * first.dims[a], sum(sizes.values()))
        if block.size:
            block[:, part[a]] += np.kron(second.maps[a, b], eye(first.dims[a]))
            block[:, part[b]] -= np.kron(eye(second.dims[b]), first.maps[a, b].T)
        blocks.append(block)
    return [
        {a: vector[part[a]].reshape(second.dims[a], first.dims[a]) for a in sizes}
        for vector in nullspace(np.vstack(blocks), p)[0].T
    ]


def pruning_pair(module, shape, delta):
    """The module on a box, and bases of I and K at each of its points."""
    points, p = box(shape), module.p
    here, ahead = Pointwise(module, points), Pointwise(module.shift(delta), points)
    maps, larger, smaller = natural_transformations(here, ahead, p), {}, {}
    for a in points:
        can, fs = ahead.onto[a] @ here.into[a], [f[a] for f in maps]
        big, small = eye(here.dims[a]), zeros(here.dims[a], 0)
        for _ in range(here.dims[a]):
            outside = annihilator(can @ big, p)
            conditions = [zeros(0, big.shape[1]), *(outside @ f @ big for f in fs)]
            big = big @ nullspace(np.vstack(conditions), p)[0] % p
        for _ in range(here.dims[a]):
            outside = annihilator(np.hstack([f @ small for f in (can, *fs)]), p)
            small = big @ nullspace(outside @ can @ big, p)[0] % p
        larger[a], smaller[a] = big, small
    return here, larger, smaller


class Plain:
    def __init__(self, dims, maps):
        self.dims, self.maps = dims, maps


def family(shape, name):
    """By testing every subset of the grid."""
    points, found = box(shape), []
    for bits in range(1, 2 ** len(points)):
        chosen = {a for i, a in enumerate(points) if bits >> i & 1}
        up = {b for b in points if any(leq(a, b) for a in chosen)}
        down = {b for b in points if any(leq(b, a) for a in chosen)}
        reached = {min(chosen)}
        for _ in chosen:
            reached |= {b for b in chosen if any(leq(a, b) or leq(b, a) for a in reached)}
        if up & down != chosen or reached != chosen:
            continue
        one_source = all(leq(min(chosen), b) for b in chosen)
        dead = up - chosen
        if {
            "intervals": True,
            "upsets": not dead,
            "single_source": one_source,
            "hooks": one_source and all(leq(min(dead), b) for b in dead),
            "rectangles": one_source and all(leq(b, max(chosen)) for b in chosen),
        }[name]:
            found.append(frozenset(chosen))
    return found


def relative_betti(module, shape, name):
    """Take the minimal approximation by the family, pass to its kernel, and repeat."""
    points, p, result = box(shape), module.p, {}
    arrows, intervals = covers(points), {}
    for member in family(shape, name):
        dims = {a: int(a in member) for a in points}
        maps = {(a, b): np.ones((dims[b], dims[a]), object) for a, b in arrows}
        intervals[member] = Plain(dims, maps)
    current, degree = Pointwise(module, points), 0

    def flat(f):
        return np.concatenate([f[a].ravel() for a in points])

    while any(current.dims.values()):
        homs = {m: natural_transformations(V, current, p) for m, V in intervals.items()}
        homs, cover = {m: fs for m, fs in homs.items() if fs}, []
        for member, fs in homs.items():
            radical = [
                flat({a: g[a] @ phi[a] for a in points})
                for other in homs
                if other != member and other & member
                for phi in natural_transformations(intervals[member], intervals[other], p)
                for g in homs[other]
            ]
            pivots = reduce(np.column_stack([*radical, *map(flat, fs)]), p)[1]
            cover += [(member, fs[j - len(radical)]) for j in pivots if j >= len(radical)]
        for member, _ in cover:
            result[degree, member] = result.get((degree, member), 0) + 1
        kernels = {a: nullspace(np.hstack([f[a] for _, f in cover]), p) for a in points}
        alive = {a: [k for k, (member, _) in enumerate(cover) if a in member] for a in points}
        maps = {
            (a, b): (eye(len(cover))[alive[b]][:, alive[a]] @ kernels[a][0])[kernels[b][1]]
            for a, b in arrows
        }
        current, degree = Plain({a: len(kernels[a][1]) for a in points}, maps), degree + 1
    return result
