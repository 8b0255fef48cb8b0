"""Which holes does one type of immune cell leave, and do the other types fill them?

    python examples/immune_holes.py FOLDER [--type FoxP3] [--output PICTURE]

FOLDER holds LargeHypoxicRegion.csv of Vipond et al. (2021), from the repository
MultiparameterTDAHistology/SpatialPatterningOfImmuneCells. The null shuffles the types among the
cells, so a gap in the tissue, which all types share, does not count as a hole of one type.
"""

import argparse
from pathlib import Path

import numpy as np

import multipers_hom as mh


def central_cells(path, count):
    """The places and the types of the cells that are nearest to the middle of the region."""
    table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    places = np.column_stack([table["x"], table["y"]])
    nearest = np.linalg.norm(places - places.mean(axis=0), axis=1).argsort()[:count]
    return places[nearest], table["Celltype"][nearest]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--type", default="FoxP3", choices=["CD8", "CD68", "FoxP3"])
    parser.add_argument("--cells", type=int, default=5000, help="how many central cells to keep")
    parser.add_argument("--draws", type=int, default=19, help="of the null")
    parser.add_argument("--output", default="immune_holes.png")
    options = parser.parse_args()
    if not (path := options.folder / "LargeHypoxicRegion.csv").is_file():
        parser.error(f"{path} does not exist")
    places, types = central_cells(path, options.cells)
    whole = mh.Filtration.from_points(places)
    part = whole.subset(types == options.type)
    best = mh.features(part, null="shuffle", draws=options.draws)[:5]
    print(best)
    for row, (hole, fate) in enumerate(zip(best, best.fates(whole), strict=True)):
        print(f"hole {row}: the other types fill {fate.filled / hole.score:.0%}")
    mh.plot.features(best).figure.savefig(options.output)


if __name__ == "__main__":
    main()
