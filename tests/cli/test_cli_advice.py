"""Advice that reaches the command line names flags that exist, and following it works."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from advice import PACKAGE, advice, advice_in, follow
from support import paper_pair

import multipers_hom as mh
from multipers_hom.cli import main
from multipers_hom.cli.messages import with_flags

FILES = {
    "list": "1,2,1,2,2,1,1,2,2,1",
    "numbered": "0 1 2 3 4/1 0 1 2 1/2 1 0 1 2/3 2 1 0 1/4 1 2 1 0",
    "commas": "0\t1,414/1,414\t0",
    "edges": "0 1 1/1 2 1/2 3 1/3 0 1/0 2 2/1 3 2",
    "matrix": "0 1 2 1/1 0 1 2/2 1 0 1/1 2 1 0",
    "graph": "0 1 inf/1 0 1/inf 1 0",
    "named": "a b 1/b c 1/c d 1/d a 1",
    "square": "0 0/1 0/1 1/0 1",
    "typed": "id,a,b,kind/7,0,0,u/3,1,0,u/9,1,1,u/4,0,1,u/5,9,9,v",
    "space": "0 0 0 0/1 0 0 0/1 1 0 0/0 1 0 0/9 9 9 9",
    "shape": "OFF/4 0 0/0 0 0/1 0 0/1 1 0/0 1 0",
    "bare": "0 0 0 0/0 0/1 0/1 1/0 1",
    "rivet": "--datatype points/0 0/1 0/1 1/0 1",
    "metric": "--datatype metric/9 0 0 0/1 2 1/1 2/1",
    "complex": "scc2020/2/1 3 3/3 3 ; 0 1 2/1 0 ; 0 1/0 1 ; 0 2/0 0 ; 1 2",
    "resolution": "scc2020/2/1 2 1 0/1 1 ; 0 1/1 0 ; 0/0 1 ; 0/0 0 ;",
    "roads": "a b 9 1/b c 9 1/c d 9 1/d a 9 1",
    "bitmap": "1/3/5/1/5",
    "twos": "scc2020/2/1 1/1 1 ; 0:2/0 0 ;",
    "wide": "scc2020/2/1 1/9000 9000 ; 0/0 0 ;",
}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a line and gives its report. An error, a warning or a remedy is raised as its text."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text.replace("/", "\n") + "\n")
    mh.write(paper_pair()[1], "Y")

    def run(line):
        status = main([*line.split(), "--json"])
        out, err = capsys.readouterr()
        if status or "warning" in err or " --" in err:
            raise ValueError(err)
        return json.loads(out)

    return run


ONE_BAR = {"minimal_generators": 1}
D = "--metric precomputed"


@pytest.mark.parametrize(
    ("line", "ways_out", "expected"),
    [
        (f"info list {D}", ["--layout lower"], ONE_BAR),
        (f"info list {D}", ["--layout upper"], {"generators": 0}),
        (f"info numbered {D}", ["--labels yes"], ONE_BAR),
        (f"info numbered {D} --degree 0", ["--labels no"], {"generators": 5}),
        (f"info commas {D} --degree 0", ["--decimal comma"], {"highest_grade": [1.414, 1.414]}),
        (f"info commas {D} --degree 0", ["--decimal point"], {"highest_grade": [1414, 1414]}),
        (f"info edges {D}", ["--layout sparse"], ONE_BAR),
        (f"info graph {D} --degree 0", ["--function kde"], {"generators": 3}),
        ("info square --complex delaunay --boxsize 9", ["--complex rips"], ONE_BAR),
        ("info square --complex alpha --landmarks 4", ["--complex delaunay"], ONE_BAR),
        ("info roads --read-as edges", ["--columns=0,1,3"], ONE_BAR),
        ("info bitmap", ["--read-as perseus"], {"generators": 0}),
        ("info matrix --complex rips", [D], ONE_BAR),
        ("info square --complex delaunay --metric cityblock", ["--complex rips"], ONE_BAR),
        ("info square --complex alpha --metric-option w=1,1", ["--complex rips"], ONE_BAR),
        ("info square --complex rips --keep-degrees 2", ["--complex degree_rips"], ONE_BAR),
        ("info square --complex degree_rips --function kde", ["--complex rips"], ONE_BAR),
        ("info space --complex delaunay", ["--complex rips"], ONE_BAR),
        ("info typed --complex rips", ["--columns=a,b"], ONE_BAR),
        ("info bare", ["--datatype points_fn"], ONE_BAR),
        ("info metric", ["--datatype metric_fn"], ONE_BAR),
        ("info metric --degree 0", ["--datatype metric"], {"axes": ["-degree", "distance"]}),
        ("info complex", ["--degree=1"], ONE_BAR),
        ("info twos", ["--field=3"], {"minimal_relations": 1}),
        ("info Y --field 2", ["--field 3"], {"field": 3}),
        ("info Y --format firep -o out", ["--format scc2020"], {"output": "out"}),
        ("end Y --max-memory 10", ["--max-memory=1GB"], {"dim": 1}),
        ("end Y --algorithm interval", ["--algorithm auto"], {"dim": 1}),
        ("betti Y --grid 12 --family intervals", ["--family hooks"], {"family": "hooks"}),
        ("betti Y --grid 12 --family intervals", ["--grid=3"], {"family": "intervals"}),
        ("distance twos wide --field 3 --time-limit 0", ["--time-limit=60"], {"exact": True}),
        ("distance square rivet --complex degree_rips", ["--reorder-axes 1,0"], {"distance": 0}),
    ],
)
def test_flags_in_the_librarys_advice(run, line, ways_out, expected):
    """A flag stands in the message as it is given here, but for a value after an equals sign."""
    with pytest.raises(ValueError) as error:
        run(line)
    for flag in ways_out:
        assert flag.partition("=")[0] in str(error.value)
        assert run(f"{line} {flag}").items() >= expected.items()


def test_flags_to_leave_out(run):
    for line, flag in ("info resolution", "--degree 1"), ("info shape --complex rips", D):
        with pytest.raises(ValueError, match=f"(?i)leave (out )?{flag.split()[0]}"):
            run(f"{line} {flag}")
        assert run(line).items() >= ONE_BAR.items()


def test_the_command_lines_own_advice(run):
    table = "info typed --complex rips --where kind=u"
    cases = [
        advice(lambda: run("info Y -o Y"), lambda: run("info Y -o Z")["output"] == "Z"),
        advice(
            lambda: run(f"{table} --columns a,b --where kind=v"),
            lambda: run(f"{table} --columns a,b")["generators"] == 1,
        ),
        advice(
            lambda: run(f"{table} --values id"),
            lambda: run(f"{table} --values id --columns a,b")["axes"] == ["distance", "id"],
        ),
        advice(
            lambda: run("info named --complex rips"),
            lambda: run("info named --complex rips --read-as edges")["generators"] == 1,
            lambda: run("info named --complex rips --read-as points")["generators"] == 0,
        ),
        advice(
            lambda: run("betti Y --grid 12"),
            lambda: run("betti Y --family intervals --grid 3")["family"] == "intervals",
        ),
    ]
    own = [path for path in (PACKAGE / "cli").glob("*.py") if path.name != "messages.py"]
    follow(cases, *own)


def test_a_transposed_table(run):
    points = np.array([[0, 1, 1, 0, 9], [0, 0, 1, 1, 9]]) + 0.5
    np.savetxt("table", points)
    with pytest.raises(ValueError, match="transpose the table"):
        run("info table --complex rips")
    np.savetxt("table", points.T)
    assert run("info table --complex rips").items() >= ONE_BAR.items()


def test_every_flag_in_any_advice_exists(capsys):
    flags = set()
    for command in "hom", "betti", "distance", "info", "features":
        with pytest.raises(SystemExit):
            main([command, "--help"])
        flags |= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    folders = ["runtime", "geometry", "filtered", "modules", "adapters", "homs", "applications"]
    texts = [with_flags(text) for folder in folders for _, text in advice_in(PACKAGE / folder)]
    named = set(re.findall(r"--[a-z-]+", " ".join(texts)))
    assert len(named) > 10 and named <= flags
