"""The paper's experiments: the systems of its four algorithms, and their growth."""

import numpy as np

import multipers_hom as mh

from .common import expected, header, load, main, row, timed

ALGORITHMS = {"direct": "direct", "A": "restricted", "A-1/2": "mixed", "B": "exact"}
# The paper's table: thousands of variables and equations, entries per column, seconds.
TABLE = {
    "k_fold_46": [
        (803, 431, 1.90, 0.98),
        (425, 431, 1.46, 0.53),
        (652, 431, 1.50, 0.49),
        (8, 14, 1.00, 0.80),
    ],
    "k_fold_175": [
        (34748, 17291, 2.16, 251.70),
        (17154, 17291, 1.80, 117.21),
        (27983, 17291, 2.50, 68.09),
        (163, 300, 0.96, 222.95),
    ],
}


def systems(options):
    """The systems for End, ours / the paper's"""
    header(
        "module",
        "algorithm",
        "unknowns (k)",
        "all equations (k)",
        "non-empty (k)",
        "entries per unknown",
        "time (s)",
    )
    for name, lines in TABLE.items():
        X = load(name)
        free = mh.Module(X.generators, [], [])
        for (label, algorithm), paper in zip(ALGORITHMS.items(), lines, strict=True):
            seconds, H = timed(mh.end, X, algorithm)
            assert H.dim == expected(name)["dim_end"]
            equations = (X if algorithm == "exact" else free).dim_at(X.relations).sum()
            row(
                name,
                label,
                f"{H.stats.unknowns // 1000:,} / {paper[0]:,}",
                f"{equations // 1000:,} / {paper[1]:,}",
                H.stats.equations // 1000,
                f"{H.stats.entries / H.stats.unknowns:.2f} / {paper[2]:.2f}",
                f"{seconds:.3g} / {paper[3]}",
            )


def growth(options):
    """End of each non-interval summand of hypoxic_foxp3_h1"""
    summands = [X for X in mh.decompose(load("hypoxic_foxp3_h1")) if not X.is_interval()]
    sizes = np.array([sum(X.matrix.shape) for X in summands])
    print(f"{len(summands)} summands, with {sizes.min()} to {sizes.max():,} cells.\n")
    header("algorithm", "total (s)", "exponent, all", "exponent, size 100 and more")
    times = {}
    for label, algorithm in ALGORITHMS.items():
        times[label] = seconds = np.array([timed(mh.end, X, algorithm)[0] for X in summands])
        fits = [
            np.polyfit(np.log(sizes[s]), np.log(seconds[s]), 1)[0]
            for s in (sizes > 0, sizes >= 100)
        ]
        row(label, seconds.sum(), *(f"{fit:.2f}" for fit in fits))
    if options.plot:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(5.5, 3.6), layout="constrained")
        ax = figure.add_subplot(xlabel="generators + relations", ylabel="seconds")
        for label, seconds in times.items():
            ax.loglog(sizes, seconds, ".", label=label)
        ax.legend()
        figure.savefig(options.plot, dpi=110)


if __name__ == "__main__":
    main([systems, growth], plot="where to save the picture of the growth")
