"""The command ``features``."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ANNULUS, noisy_ring

import multipers_hom as mh
from multipers_hom.cli import main


@pytest.fixture
def cells(tmp_path, monkeypatch):
    """A ring of one type among uniform cells of another."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    ring = noisy_ring(rng, 80)
    table = pd.DataFrame(np.vstack([ring, rng.uniform(-1.3, 1.3, (300, 2))]), columns=["x", "y"])
    table["type"] = np.where(table.index < len(ring), "a", "b")
    table.to_csv("cells.csv", index=False)
    return ring


def run(line):
    return main(["features", "cells.csv", "--columns", "x,y", *line.split()])


def test_json_and_csv_hold_the_librarys_table(cells, capsys):
    flags = "--null uniform --window -2,-2,2,2 --draws 3 --seed 4"
    assert run(f"--where type=a {flags} --json -o out.csv") == 0
    K = mh.Filtration.from_points(cells)
    F = mh.features(K, null="uniform", window=[[-2, -2], [2, 2]], draws=3, seed=4)
    report = json.loads(capsys.readouterr().out)
    assert report["features"] == len(F) and len(report["table"]) == 10
    assert report["table"][0]["cells"] == F[0].cycle.cells.tolist()
    pd.testing.assert_frame_equal(pd.read_csv("out.csv"), F.to_pandas(), rtol=1e-12)


def test_shuffling_draws_from_the_other_types(cells, capsys):
    assert run("--where type=a --null shuffle --draws 19 --count 2 --json") == 0
    first, second = json.loads(capsys.readouterr().out)["table"]
    assert first["p_value"] == 0.05 < second["p_value"]


def test_clusters_and_the_table_for_a_terminal(cells, capsys):
    assert run("--where type=a --degree 0 --clusters labels.csv -o out.csv --count 1") == 0
    header = capsys.readouterr().out.splitlines()[-2].split()
    assert header == ["score", "center", "size", "point", "summand"]
    labels = mh.features(mh.Filtration.from_points(cells), 0).labels()
    assert pd.read_csv("labels.csv")["cluster"].tolist() == labels.tolist()
    assert pd.read_csv("out.csv")["p_value"].isna().tolist() == [True]


@pytest.mark.parametrize(
    "line, message",
    [
        ("--complex alpha", "use --complex delaunay"),
        ("--clusters labels.csv", "--clusters needs --degree 0"),
        ("--degree 0 --clusters cells.csv", "--clusters cells.csv is also an input"),
        ("--window 0,0,1,1", "--window is for --null uniform"),
        ("--null uniform --window 0,0,1", "got 3 numbers"),
        ("--null uniform --draws 0", "--draws must"),
    ],
)
def test_errors(cells, capsys, line, message):
    assert run(line) == 1
    assert message in capsys.readouterr().err


def test_a_module_has_no_features(capsys):
    assert main(["features", str(ANNULUS)]) == 1
    assert "holds a module" in capsys.readouterr().err


def test_shuffling_finds_the_columns_itself(cells, capsys):
    flags = "--where type=a --null shuffle --draws 3 --json"
    assert run(flags) == 0
    expected = json.loads(capsys.readouterr().out)
    assert main(["features", "cells.csv", *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out) == expected
    assert expected["p_values_from"] == "3 draws of random rows of the table"


def test_the_page_and_the_picture_take_a_null(cells, capsys):
    flags = ["cells.csv", "--where", "type=a", "--null", "uniform", "--draws", "3"]
    assert main(["explore", *flags]) == 0
    K = mh.Filtration.from_points(pd.DataFrame(cells, columns=["x", "y"]))
    page = mh.explore(mh.features(K, null="uniform", draws=3)).html
    assert Path("cells.html").read_text(encoding="utf-8") == page
    assert "3 draws of uniform points" in page and '["x","y"]' in page
    assert main(["plot", *flags, "--kind", "features"]) == 0
    assert Path("cells.png").read_bytes().startswith(b"\x89PNG")
    assert main(["plot", *flags]) == 1
    assert "are for --kind features" in capsys.readouterr().err


def test_an_infinite_distance_says_why_and_announces_no_table(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("loop").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    Path("path").write_text("source,target\na,b\nb,c\nc,d\n")
    assert main(["distance", "loop", "path"]) == 0
    out, err = capsys.readouterr()
    assert "live for ever" in err and "sorted by" not in out
