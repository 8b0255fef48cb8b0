"""What a notebook shows."""

from xml.etree import ElementTree

import multipers_hom as mh


def shown(value):
    root = ElementTree.fromstring(value._repr_html_())
    return root.find("p/b").text, [[cell.text for cell in row] for row in root.iter("tr")][1:]


def bars(*ends):
    return mh.direct_sum(*[mh.Module([[0]], [[end]], [[1]]) for end in ends])


def test_a_module():
    X = mh.Module([[0, 1], [1, 0.5]], [[2, 2]], [[1], [1]], parameter_names=["a < b", "t"])
    title, rows = shown(X)
    assert "2 generators, 1 relation" in title
    assert rows == [["a < b", "0 to 1", "2"], ["t", "0.5 to 1", "2"]]
    assert shown(mh.Module([], [], []))[1] == [["1", "none", "none"], ["2", "none", "none"]]


def test_a_decomposition_shows_the_longest_lived():
    D = mh.decompose(bars(*range(1, 11)))
    _, rows = shown(D)
    assert D[int(rows[0][0])].relations.tolist() == [[10]]
    assert [row[-1] for row in rows[:2] + rows[-1:]] == ["1", "0.9", "and 2 more"]
    assert shown(mh.decompose(mh.Module([], [], []))) == ("Decomposition into 0 summands", [])


def test_over_a_poset():
    Z = mh.Poset.zigzag(">").module({0: 1, 1: 2}, {(0, 1): [[1], [0]]})
    assert shown(Z)[1] == [["0", "1"], ["1", "2"]]
    assert [row[1:] for row in shown(mh.decompose(Z))[1]] == [["1", "0", "1"]] * 2


def test_a_distance():
    title, rows = shown(mh.interleaving_distance(bars(10), bars(12)))
    assert (title, rows) == (
        "Interleaving distance 2, exact",
        [["0", "0", "yes", "yes", "10", "12"]],
    )
    assert "not exact" in shown(mh.InterleavingDistance(1.0, 2.0, None, [1.0]))[0]


def test_an_interval():
    assert repr(mh.Interval([[0, 1], [2, 0]])) == "<Interval: the grades >= (0, 1) or (2, 0)>"
    assert repr(mh.Interval([[0]], [[1]])) == "<Interval: the grades >= (0), but not >= (1)>"
