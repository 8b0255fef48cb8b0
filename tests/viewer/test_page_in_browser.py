"""The page in Chromium: its bars and cycles against the library, the pointer and the keys."""

import math
import re

import chromium
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from support import noisy_ring, random_module, scrambled

import multipers_hom as mh
from multipers_hom.filtered.samples import Sample
from multipers_hom.linalg import Columns, hstack, rank
from multipers_hom.viewer import data as viewer_data

pytestmark = pytest.mark.slow

# JSON has no infinity, so numbers come back as text.
BARS = "state.bars.map((bar) => [String(bar.birth), String(bar.death), String(bar.summand)])"
CLOUD = noisy_ring(np.random.default_rng(0), 150)


class Reader:
    """Someone who looks at pages."""

    def __init__(self, browser, folder):
        self.browser = browser
        self.folder = folder
        self.count = 0

    def open(self, page):
        self.count += 1
        chromium.show(self.browser, page, self.folder / f"{self.count}.html")

    def run(self, body, *arguments):
        return chromium.run(self.browser, body, *arguments)

    def get(self, expression):
        return self.run(f"return {expression};")

    def element(self, name):
        return self.browser.find_element("id", name)

    def text(self, name):
        return self.element(name).text

    def picture(self, name):
        return self.get(f"document.getElementById('{name}').toDataURL()")

    def line(self):
        point, direction = self.get("[state.line.point, state.line.direction]")
        return point, direction

    def bars(self):
        return as_bars(self.get(BARS))

    def drag(self, name, *places):
        """Press at the first of some places on a canvas, and let go at the last."""
        from selenium.webdriver import ActionChains

        canvas = self.element(name)
        middle = np.array([canvas.size["width"], canvas.size["height"]]) / 2
        offsets = (np.array(places) - middle).round().astype(int).tolist()
        actions = ActionChains(self.browser, duration=0)
        actions.move_to_element_with_offset(canvas, *offsets[0]).click_and_hold()
        for offset in offsets[1:]:
            actions.move_to_element_with_offset(canvas, *offset)
        actions.release().perform()

    def press(self, name, *keys):
        from selenium.webdriver import Keys

        self.element(name).send_keys(*(getattr(Keys, key, key) for key in keys))


def as_bars(rows):
    """Sorted rows of birth, death and summand."""
    bars = np.array(rows, float).reshape(-1, 3)
    return bars[np.lexsort(bars.T[::-1])]


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    if reason := chromium.missing():
        pytest.skip(reason)
    with chromium.started() as browser:
        yield Reader(browser, tmp_path_factory.mktemp("pages"))


@pytest.fixture
def reader(started):
    chromium.resize(started.browser, 1200, 900)
    yield started
    assert started.browser.get_log("browser") == []


def assert_bars_are_right(reader, X):
    assert np.array_equal(reader.bars()[:, :2], X.barcode(*reader.line()))


def bars_on(reader, lines):
    script = f"""return arguments[0].map(([point, direction]) => {{
        state.setLine({{ point, direction }});
        return {BARS};
    }});"""
    return map(as_bars, reader.run(script, lines))


@pytest.mark.parametrize("p", [2, 3, 32749, 65537, 2**31 - 1])
def test_bars_and_dimensions_with_ties_and_infinite_grades(reader, p):
    rng = np.random.default_rng(p)
    X = scrambled(rng, mh.direct_sum(*(random_module(rng, 2, p, 8, 6) for _ in range(8))))
    X = mh.Module(np.where(X.generators == 0, -np.inf, X.generators), X.relations, X.matrix, p)
    summands = mh.decompose(X)
    reader.open(mh.explore(X))
    directions = [1, 1], [1, 0], [0, 1], [2, 1], [0.1, 0.3]
    lines = [[rng.integers(-1, 7, 2).tolist(), v] for v in directions for _ in range(4)]
    for line, bars in zip(lines, bars_on(reader, lines), strict=True):
        assert np.array_equal(bars[:, :2], X.barcode(*line))
        for i, summand in enumerate(summands):
            assert np.array_equal(bars[bars[:, 2] == i, :2], summand.barcode(*line))

    grades = rng.integers(-1, 8, (20, 2)).tolist()
    script = """return arguments[0].map((grade) => {
        state.chooseGrade(grade);
        return document.getElementById("grade").textContent;
    });"""
    for text, dimension in zip(reader.run(script, grades), X.dim_at(grades), strict=True):
        assert text.endswith(f"the dimension is {dimension}.")


def test_a_cancellation_that_needs_exact_products(reader):
    p = 2**31 - 1
    a, b, c = 2**31 - 5, 1_999_999_973, 1_234_567_891
    matrix = [[a, a * c % p], [b, b * c % p]]
    X = mh.Module([[0, 1], [1, 0]], [[2, 3], [3, 2]], matrix, p)
    reader.open(mh.explore(X))
    (bars,) = bars_on(reader, [[[0, 0], [1, 1]]])
    assert bars[:, :2].tolist() == [[1, 3], [1, math.inf]]


@pytest.mark.parametrize("p", [2, 3])
def test_dragging_and_keys_move_the_line(reader, p):
    H = mh.Filtration.from_points(CLOUD).homology(1, p)
    reader.open(mh.explore(H))
    lines = [reader.line()]

    def has_new_line():
        lines.append(reader.line())
        assert_bars_are_right(reader, H)
        return lines[-1] != lines[-2] and len(reader.bars()) > 0

    start, end = np.array(reader.get("views.plane.handles()"))
    reader.drag("plane", end, end - [0, 30], end - [20, 90])
    assert has_new_line() and min(lines[-1][1]) > 0
    middle = np.mean(reader.get("views.plane.handles()"), axis=0)
    reader.drag("plane", middle, middle - [0, 25])
    assert has_new_line() and np.allclose(lines[-1][1], lines[-2][1])
    start, end = np.array(reader.get("views.plane.handles()"))
    reader.drag("plane", end, [end[0], start[1] + 20])  # no slope is negative
    assert has_new_line() and lines[-1][1] == [1, 0]
    for key in "ARROW_UP", "[", "ARROW_LEFT", "]":
        reader.press("plane", key)
        assert has_new_line()

    before = reader.picture("plane")
    reader.element("quantiles-1").click()
    assert reader.line() == lines[-1] and reader.picture("plane") != before
    reader.press("plane", "PAGE_UP")
    assert has_new_line()
    reader.drag("plane", reader.get("views.plane.surface.placeOf([0.97, 0.5])"))
    present = re.search(r"Present there: (\d+)", reader.text("grade"))[1]
    assert abs(int(present) - len(CLOUD) / 2) <= 2

    reader.press("direction", "CONTROL", "a", "NULL", "-1, 2", "ENTER")
    assert reader.element("line-error").is_displayed() and reader.line() == lines[-1]
    reader.press("direction", "CONTROL", "a", "NULL", "3, 0.5", "ENTER")
    assert has_new_line() and lines[-1][1] == [3, 0.5]


def test_choosing_bars_features_and_grades(reader):
    values = np.random.default_rng(1).random(len(CLOUD))
    F = mh.features(mh.Filtration.from_points(CLOUD, function=values), null="uniform", draws=2)
    reader.open(mh.explore(F))
    assert "p-value" in reader.text("features")
    plain = [reader.picture(name) for name in ("plane", "data")]

    reader.drag("barcode", [150, 10])
    assert reader.get("state.bars.indexOf(state.bar)") == 0
    assert f"summand {F[0].summand}," in reader.text("choice")
    assert reader.picture("plane") != plain[0] and reader.picture("data") != plain[1]
    reader.press("barcode", "ARROW_DOWN", "ARROW_DOWN", "ARROW_UP")
    assert reader.get("state.bars.indexOf(state.bar)") == 1
    reader.element("as-diagram").click()
    reader.drag("barcode", reader.get("views.barcode.diagramPlace(state.bars[0])"))
    assert reader.get("state.bars.indexOf(state.bar)") == 0

    first, second = reader.browser.find_elements("css selector", "#features button")[:2]
    first.click()
    assert reader.get("state.cycle.cells") == F[0].cycle.cells.tolist()
    first.send_keys("\ue015")  # the arrow down
    assert second.get_attribute("aria-pressed") == "true"
    assert reader.get("[state.cycle.cells, state.summand]") == [
        F[1].cycle.cells.tolist(),
        F[1].summand,
    ]
    assert f"Present there: {(values <= F[1].grade[1]).sum()} of" in reader.text("grade")

    reader.press("plane", "SHIFT", "ARROW_DOWN", "ARROW_DOWN")
    grade = reader.get("state.grade")
    assert grade[1] < F[1].grade[1]
    assert f"Present there: {(values <= grade[1]).sum()} of" in reader.text("grade")
    reader.press("plane", "ESCAPE")
    assert reader.picture("data") == plain[1]


def filtrations():
    rng = np.random.default_rng(2)
    sphere = rng.normal(size=(120, 3))
    sphere *= rng.uniform(0.6, 1, (120, 1)) / np.linalg.norm(sphere, axis=1, keepdims=True)
    volume = rng.integers(9, size=(7, 7, 5, 2))
    volume[1::2, 1::2, 1::2] += 9
    points = mh.Filtration.from_points
    return {
        "holes": lambda: (points(CLOUD[::2], function=rng.random(len(CLOUD))[::2]), 1, 3),
        "clusters": lambda: (points(CLOUD[::4]), 0, 3),
        "voids": lambda: (points(sphere), 2, 5),
        "degree-Rips": lambda: (points(rng.random((50, 2)), "degree_rips"), 1, 2),
        "image": lambda: (mh.Filtration.from_image(rng.integers(9, size=(12, 10, 2))), 1, 3),
        "volume": lambda: (mh.Filtration.from_image(volume), 2, 3),
    }


@pytest.mark.parametrize("kind", filtrations())
def test_a_cycle_is_born_and_dies_with_its_bar(reader, kind):
    """In the complex itself: the cycles of the bars that are alive are a basis of the homology."""
    K, degree, p = filtrations()[kind]()
    H = K.homology(degree, p)
    reader.open(mh.explore(H))
    point = np.quantile(H.generators, 0.5, axis=0).tolist()
    direction = (H.axis_ranges() * [3, 1]).tolist()
    script = """state.setLine({ point: arguments[0], direction: arguments[1] });
        return state.bars.map((bar) => {
            state.showBar(bar);
            return [String(bar.birth), String(bar.death), state.cycle];
        });"""
    bars = reader.run(script, point, direction)
    reader.run("state.chooseBar(state.bars[0]);")
    assert_bars_are_right(reader, H)
    assert len(bars) > 2

    complex = Sample(K).complex
    cells = complex.cells(degree, p)
    above = complex.cells(degree + 1, p)
    numbers = {tuple(cell): i for i, cell in enumerate(complex.level(degree).vertices.tolist())}
    chains = np.zeros((len(numbers), len(bars)), np.int64)
    for j, (_, _, cycle) in enumerate(bars):
        chains[[numbers[tuple(cell)] for cell in cycle["cells"]], j] = cycle["coefficients"]
    chains = Columns.from_dense(chains, p)
    assert (cells.boundary @ chains).nnz == 0

    def times(grades):
        return ((grades - point) / direction).max(axis=1)

    births, deaths = np.array([bar[:2] for bar in bars], float).T
    entry = np.full(len(numbers), np.inf)
    np.minimum.at(entry, cells.cover().entries.rows, times(cells.grades))
    assert (entry[chains.rows] <= births[chains.entry_columns()]).all()
    for time in np.unique([births, deaths]):
        boundaries = above.boundary_by_grade().take(np.flatnonzero(times(above.grades) <= time))
        alive = np.flatnonzero((births <= time) & (time < deaths))
        dead = np.flatnonzero((deaths <= time) & (deaths < np.inf))
        assert rank(hstack([boundaries, chains.take(dead)])) == rank(boundaries)
        assert rank(hstack([boundaries, chains.take(alive)])) == rank(boundaries) + len(alive)


def test_a_cloud_in_space_turns_and_any_zooms(reader):
    reader.open(mh.explore(filtrations()["voids"]()[0].homology(2)))
    pictures = [reader.picture("data")]
    reader.drag("data", [100, 100], [160, 130])
    pictures.append(reader.picture("data"))
    reader.press("data", "ARROW_LEFT")
    pictures.append(reader.picture("data"))
    reader.element("zoom-in").click()
    assert len({*pictures, reader.picture("data")}) == 4
    reader.press("data", "-")
    assert reader.picture("data") == pictures[-1]


def test_points_of_degree_rips_enter_by_their_neighbours(reader, monkeypatch):
    points = CLOUD[::5]
    H = mh.Filtration.from_points(points, "degree_rips").homology(1)
    present = ((squareform(pdist(points)) <= 0.6).sum(axis=1) - 1 >= 5).sum()
    assert 0 < present < len(points)
    reader.open(mh.explore(H, points, features=False))
    reader.run("state.chooseGrade([0.6, -5]);")
    assert f"Present there: {present} of" in reader.text("grade")
    monkeypatch.setattr(viewer_data, "MOST_ENTRIES", 200)
    monkeypatch.setattr(viewer_data, "MOST_POINTS", 20)
    reader.open(mh.explore(H, points))
    reader.run("state.chooseFeature(0);")
    assert f"Only 20 of the {len(points)} points" in reader.text("notes")
    assert "a little later" in reader.text("notes")


def test_a_coarsened_module_says_so_and_has_the_bars_of_the_restriction(reader):
    H = mh.Filtration.from_points(CLOUD).homology(1, 3)
    page = mh.explore(H, max_size=len(mh.explore(H).html.encode()) - 3000)
    reader.open(page)
    assert "coarsened" in reader.text("notes")
    reader.press("plane", "[")
    reader.press("barcode", "ARROW_DOWN")
    assert_bars_are_right(reader, H.restrict(page.grid))
    assert len(reader.get("state.cycle.cells")) > 3


def test_without_coordinates_a_cycle_is_listed_by_its_names(reader):
    edges = [("<b>", "a"), ("a", "c"), ("c", "d"), ("d", "<b>")]
    reader.open(mh.explore(mh.Filtration.from_graph(edges).homology(1)))
    assert not reader.element("data").is_displayed()
    reader.press("barcode", "ARROW_DOWN")
    assert reader.text("cells").count("(") == 4 and "(<b>, d)" in reader.text("cells")
    reader.browser.find_element("css selector", "#features button").click()
    assert "Feature 0" in reader.text("choice") and "(<b>, a)" in reader.text("cells")


def test_a_cycle_goes_through_the_walls_of_a_periodic_box(reader):
    circle = np.arange(12)[:, np.newaxis] + 24
    reader.open(mh.explore(mh.Filtration.from_points(circle, "rips", boxsize=12).homology(1)))
    reader.press("barcode", "ARROW_DOWN")
    edges = np.array(reader.get("state.cycle.cells.flatMap((cell) => views.sample.copiesOf(cell))"))
    assert len(edges) == 13 and (abs(edges[:, 0] - edges[:, 1]) == [1, 0]).all()
    assert (edges.min(), edges.max()) == (-1, 12)


@pytest.mark.parametrize(
    "X",
    [
        mh.Module([], [], []),
        mh.Module([[1e300, 1e-300]], [], []),
        mh.Module([[-np.inf, -np.inf]], [], []),
    ],
)
def test_modules_with_next_to_no_grades(reader, X):
    reader.open(mh.explore(X))
    reader.press("plane", "[", "ARROW_UP")
    reader.press("barcode", "ARROW_DOWN")
    reader.element("as-diagram").click()
    assert_bars_are_right(reader, X)
    assert ("is zero" in reader.text("notes")) == X.is_zero()


def test_labels_stay_text_and_pages_in_a_notebook_stay_apart(reader):
    label = "</script><b>\"&amp;'$script<!--\u2028é"
    X = mh.Module([[0, 0]], [[4, 2]], [[1]], parameter_names=[label, "y"])
    Y = mh.Module([[0, 0], [1, 1]], [], [])
    notebook = reader.folder / "notebook.html"
    frames = "".join(mh.explore(module)._repr_html_() for module in (X, Y))
    notebook.write_text(f'<meta charset="utf-8">{frames}', encoding="utf-8")
    browser = reader.browser
    browser.get(notebook.as_uri())
    assert browser.execute_script("return window.explorer") is None
    browser.switch_to.frame(0)
    assert reader.get("document.getElementById('quantiles-0-name').textContent") == label
    reader.press("plane", "[")
    turned = reader.line()
    assert_bars_are_right(reader, X)
    browser.switch_to.default_content()
    browser.switch_to.frame(1)
    assert reader.line() == ([0, 0], [1, 1]) != turned
    assert_bars_are_right(reader, Y)


def test_a_narrow_window_stacks_the_views(reader):
    chromium.resize(reader.browser, 340, 700)
    K = mh.Filtration.from_points(CLOUD).with_parameter_names(["a" * 200, "b"])
    reader.open(mh.explore(K.homology(1)))
    boxes = [reader.element(name).rect for name in ("plane", "barcode", "data")]
    assert len({box["x"] for box in boxes}) == 1 and boxes[0]["width"] > 280
    assert reader.get("document.documentElement.scrollWidth") <= 340
