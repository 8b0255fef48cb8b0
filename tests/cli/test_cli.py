import json
import os

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from support import ANNULUS, noisy_ring, paper_pair, winding

import multipers_hom as mh
from multipers_hom.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module, name in zip(paper_pair(), "XY", strict=True):
        mh.write(module, name)

    def call(line):
        assert main([*line.replace("ANNULUS", str(ANNULUS)).split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return call


def test_hom_and_end(cli, capsys):
    assert cli("end ANNULUS --output basis")["dim"] == mh.load_hom("basis").dim == 11669
    assert cli("info basis")["dim"] == 11669
    assert cli("info ANNULUS")["thickness"] == 84
    report = cli("hom X Y --algorithm mixed_dual")
    assert (report["dim"], report["field"], report["algorithm"]) == (1, 3, "mixed_dual")
    assert [cli(f"hom X Y --shift {v}")["dim"] for v in ("-1,-1", "-1 -1", "3")] == [2, 2, 0]
    assert main(["end", "Y"]) == 0
    assert capsys.readouterr().out.split()[:2] == ["dim", "1"]


def test_other_commands(cli, capsys):
    X, Y = paper_pair()
    assert cli("resolve Y")["ranks"] == [2, 3, 1]
    assert cli("ext 1 X Y --shift -2")["dim"] == mh.ext(1, X, Y.shift(-2)).dim == 1
    report = cli("decompose ANNULUS -o parts.sccsum")
    assert (report["summands"], report["layer_thickness"], len(report["table"])) == (1398, 4, 1398)
    assert mh.isomorphism(mh.read("parts.sccsum"), mh.read(ANNULUS)) is not None
    assert cli("prune Y --eps 0.5,0 -o pruned")["output"] == "pruned"
    assert mh.read("pruned", p=3) == mh.prune(Y, [0.5, 0])
    assert [row["dim"] for row in cli("profile X --eps 0 1,0 2")["table"]] == [1, 1, 0]
    assert cli("betti Y")["totals"] == np.bincount([i for i, _ in mh.relative_betti(Y)]).tolist()
    assert cli("betti X --family hooks --grid 5")["totals"] == [1]
    for command in "decompose", "resolve", "profile":
        assert main([command, str(ANNULUS)]) == 0
        assert 5 < len(capsys.readouterr().out.splitlines()) < 30


@pytest.mark.parametrize("kind", ["hilbert", "summands", "pruning", "profile", "betti", "barcode"])
def test_plot(cli, tmp_path, kind):
    assert (tmp_path / cli(f"plot Y --kind {kind}")["output"]).read_bytes().startswith(b"\x89PNG")


def test_point_tables(cli, tmp_path):
    rows = np.random.default_rng(0).random((60, 3))
    lines = [f"{a!r};{b!r};{c!r};{i % 2}" for i, (a, b, c) in enumerate(rows.tolist())]
    (tmp_path / "cells.csv").write_text("\n".join(["u;v;w;kind", *lines]))
    cli("info cells.csv --columns u,v --values w --where kind=1 --degree 0 --field 5 -o module")
    assert mh.read("module", p=5) == mh.from_points(rows[1::2, :2], 0, "alpha", rows[1::2, 2], p=5)
    line = "info cells.csv --columns u,v --values w --complex delaunay --format firep -o module"
    assert cli(line)["axes"] == list(mh.read("module").parameter_names) == ["radius", "w"]
    assert mh.read("module") == mh.from_points(rows[:, :2], 1, "delaunay", rows[:, 2])
    cli(
        "info cells.csv --columns u,v --complex degree_rips --keep-degrees 2,5 "
        "--metric cityblock -o X"
    )
    assert mh.read("X") == mh.from_points(
        rows[:, :2], 1, "degree_rips", metric="cityblock", degrees=[2, 5]
    )


def test_distances_and_off_files(cli, tmp_path):
    points = np.random.default_rng(0).random((20, 3))
    matrix = squareform(pdist(points))
    matrix[0, 1] = matrix[1, 0] = np.inf
    np.savetxt("bare", matrix)
    pd.DataFrame(matrix).to_csv("numbered")
    pd.DataFrame(matrix, *[[f"p{i}" for i in range(20)]] * 2).to_csv("labelled", sep=";")
    (tmp_path / "lower").write_text("\n".join(",".join(map(str, matrix[i, :i])) for i in range(20)))
    for name in "bare", "numbered", "labelled", "lower":
        cli(f"info {name} --metric precomputed -o module")
        assert mh.read("module") == mh.from_points(matrix, metric="precomputed")
    np.savetxt("shape", points, header="OFF\n20 0 0", comments="")
    cli("info shape --complex delaunay -o module")
    assert mh.read("module") == mh.from_points(points, 1, "delaunay")


def test_matrices_are_reported_as_they_were_read(cli, capsys, tmp_path):
    (tmp_path / "D").write_text("0,1,2,1\n0,1,2\n0,1\n0\n")
    assert main(["info", "D", "--metric", "precomputed", "-o", "module"]) == 0
    assert "4 points, from the upper triangle with its diagonal" in capsys.readouterr().err
    loop = mh.read("module")
    assert (loop.generators[:, 0].tolist(), loop.relations[:, 0].tolist()) == ([1], [2])


def test_flags_for_rivets_files(cli, capsys, tmp_path):
    (tmp_path / "K").write_text("--minpres\n0 0\n3 0\n3 4\n0 4\n")
    assert main(["info", "K"]) == 0
    assert "K: 4 points with 2 coordinates" in capsys.readouterr().err
    report = cli("info K --max-scale 4.5 --keep-degrees 0,1")
    assert (report["lowest_grade"], report["relations"]) == ([-1, 4], 0)


def test_options_of_a_metric(cli):
    np.savetxt("cloud", points := np.random.default_rng(0).random((15, 2)))
    cli("info cloud --metric minkowski --metric-option p=3 --metric-option w=1,2 --degree 0 -o X")
    distances = pdist(points, "minkowski", p=3, w=[1, 2])
    assert mh.read("X") == mh.from_points(distances, 0, "rips", metric="precomputed")


def test_tables_fit_a_terminal_and_say_how_they_rank(cli, capsys):
    np.savetxt("ring", noisy_ring(np.random.default_rng(0), 100))
    for command in "cycles", "decompose", "distance ring", "resolve", "profile":
        assert main([*command.split(), "ring", "--complex", "delaunay"]) == 0
        out = capsys.readouterr().out
        assert max(map(len, out.splitlines())) <= 80
        assert ("sorted by" in out) == (command not in ("resolve", "profile"))


def test_lifetimes_and_cycles(cli, tmp_path):
    np.savetxt("ring", points := noisy_ring(np.random.default_rng(0), 100))
    report = cli("decompose ring --complex delaunay --sort lifetime")
    lifetimes = [row["lifetime"] for row in report["table"]]
    summands = mh.decompose(mh.from_points(points, 1, "delaunay"))
    assert lifetimes == sorted(summands.lifetimes(report["lifetimes_along"]), reverse=True)
    (first,) = cli("cycles ring --complex delaunay --field 3 --count 1 -o table")["table"]
    table = pd.read_csv("table")
    assert table[["point1", "point2"]].to_numpy().tolist() == first["cells"]
    assert abs(winding(points, first["cells"], table["coefficient"], 3)) == 1
    picture = cli("plot ring --complex delaunay --kind cycles")["output"]
    assert (tmp_path / picture).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("end missing", "missing: No such file"),
        ("end X --field 2", "over F_3, not F_2; read it with --field 3"),
        ("end X --field 6", "prime"),
        ("end X -o X", "also an input"),
        ("end X -o nowhere/basis", "folder that exists"),
        ("end X --shift 1,2,3", "2 numbers"),
        ("end X --columns a,b", "point tables"),
        ("end X --max-scale 1", "--max-scale is for point tables, edge lists and RIVET's"),
        ("end /dev/null --complex rips", "the file is empty"),
        ("end /dev/null --metric precomputed", "the file is empty"),
        ("end Y --max-memory 10", "limit is 10 bytes. Pass a larger --max-memory"),
        ("cycles X", "cycles need points"),
        ("prune X --eps -1", "negative"),
        ("betti Y --grid 12 --family intervals", "coarser grid with --grid, or use --family hooks"),
    ],
)
def test_errors_are_one_line(cli, capsys, line, message):
    assert main(line.split()) == 1
    out, err = capsys.readouterr()
    assert out == "" and message in err.splitlines()[-1]


def test_a_pipe(cli, tmp_path):
    reading, writing = os.pipe()
    os.write(writing, (tmp_path / "Y").read_bytes())
    os.close(writing)
    assert cli(f"info /dev/fd/{reading}")["thickness"] == 2
    os.close(reading)


def test_betti_numbers_of_a_real_file_with_the_defaults(cli, capsys):
    assert main(["betti", str(ANNULUS)]) == 0
    assert "hooks on a 20 x 20 grid; choose with --family and --grid" in capsys.readouterr().err
    assert cli("betti ANNULUS --grid 9") == cli("betti ANNULUS --family hooks --grid 9")
    assert cli("plot ANNULUS --kind betti")["output"] == "annulus_h1.png"


def test_a_known_header_is_never_taken_for_a_table(cli, capsys, tmp_path):
    (tmp_path / "K").write_text("--datatype bifiltration\n0 ; 0 3\n1 ; 1 2\n2 ; 2 1\n3 ; 3 0\n")
    report = cli("info K --degree 0")
    assert (report["generators"], report["relations"]) == (4, 0)


def test_distance(cli):
    for name, end in ("A", 10), ("B", 7):
        mh.write(mh.Module([[0, 0]], [[end, 0]], [[1]]), name)
    report = cli("distance A B")
    assert (report["distance"], report["exact"], len(report["table"])) == (3, True, 1)
    assert cli("distance A B --direction 2,1")["distance"] == 1.5
    late = cli("distance A B --time-limit 0")
    assert ("distance" in late, late["lower"], late["upper"]) == (False, 0, "inf")


def test_barcode(cli, capsys):
    report = cli("barcode ANNULUS --count 3 -o bars.csv")
    assert (report["bars"], report["grid"], len(report["table"])) == (9058, "exact", 3)
    S = mh.signed_barcode(mh.read(ANNULUS))
    table = np.loadtxt("bars.csv", delimiter=",", skiprows=1)
    assert np.array_equal(table, np.column_stack(S.to_multipers()))
    assert report["table"][0]["lifetime"] == S.lifetimes(report["direction"]).max()
    row = {"multiplicity": 1, "birth": [2, 2], "death": [6, "inf"], "lifetime": 4}
    assert cli("barcode X --kind rectangles --grid 2 --direction 1")["table"] == [row]
    assert main(["barcode", str(ANNULUS)]) == 0
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 80
    assert cli("plot ANNULUS --kind rectangles --count 10")["output"] == "annulus_h1.png"
