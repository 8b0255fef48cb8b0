import gc
import os
import pickle
import re
import signal
import sys
import threading

import joblib
import numpy as np
import pytest
from support import ANNULUS, paper_pair

import multipers_hom as mh
from multipers_hom.linalg import Columns, rank
from multipers_hom.runtime import in_parallel, limits, memory, memory_limit, work


def test_work_past_the_limit_is_refused():
    X = mh.read(ANNULUS)
    with pytest.raises(
        mh.TooLargeError, match=r"'direct' with some [\d,]+ unknowns needs about .*'exact'"
    ):
        mh.end(X, "direct", max_memory=2e7)
    with pytest.raises(mh.TooLargeError, match="31,732 unknowns"):
        mh.end(X, max_memory=1e6)
    with pytest.raises(mh.TooLargeError, match="'mixed' with some"):
        mh.end(mh.direct_sum(X, X, X), "mixed", max_memory=1e8)
    assert mh.end(X, max_memory=2e7).dim == 11669


def test_a_system_that_grows_past_the_limit_is_stopped():
    matrix = np.random.default_rng(0).integers(2, size=(60, 30))
    X = mh.Module(np.zeros((60, 2)), np.ones((30, 2)), matrix)
    with pytest.raises(mh.TooLargeError, match="or more"):
        mh.end(X, "exact", max_memory=2e6)


def test_ctrl_c_stops_the_kernel_and_leaves_the_library_working():
    rng = np.random.default_rng(0)
    rank(Columns.identity(2, 3))  # compiled first, so that the signal meets the kernel itself
    rows, columns = rng.integers(100_000, size=(2, 1_500_000))
    endless = Columns.from_entries(rows, columns, rows, (100_000, 100_000), 3)
    before = set(threading.enumerate())
    # A process started in the background ignores the signal unless told otherwise.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        rank(endless)
    signal.signal(signal.SIGINT, previous)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
    assert mh.end(mh.read(ANNULUS)).dim == 11669


def test_progress_is_shown_only_when_asked(capsys, monkeypatch):
    monkeypatch.setattr(sys.modules["multipers_hom.runtime.progress"], "_QUIET_SECONDS", 0)
    X = mh.read(ANNULUS)
    mh.shift_profile(X, [0])
    assert capsys.readouterr() == ("", "")
    mh.shift_profile(X, [0], progress=True)
    assert "shifts" in capsys.readouterr().err


def test_read_only_pickles_are_copied():
    buffers = []
    data = pickle.dumps(mh.read(ANNULUS), protocol=5, buffer_callback=buffers.append)
    X = pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers])
    rows, columns, entries, _ = X._graded
    assert all(array.flags.writeable for array in (rows, columns, *entries[:3]))


def test_ctrl_c_at_any_moment_is_a_keyboard_interrupt():
    X = mh.direct_sum(*paper_pair())  # small, so that most signals meet a kernel's way in or out
    mh.decompose(X, seed=1)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    gc.disable()  # Python drops an exception that is raised in a callback of the collector
    for delay in np.random.default_rng(0).uniform(1e-4, 3e-3, 400):
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, delay)
            for _ in range(1000):
                mh.decompose(X, seed=1)
    gc.enable()
    signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize(
    ("line", "folder", "files"),
    [
        ("0::/jobs/7", "jobs", ("memory.max", "memory.current")),
        ("4:memory:/jobs/7", "memory/jobs", ("memory.limit_in_bytes", "memory.usage_in_bytes")),
    ],
)
def test_an_outer_cgroup_that_others_use_too(tmp_path, monkeypatch, line, folder, files):
    (tmp_path / folder / "7").mkdir(parents=True)
    (tmp_path / "own").write_text(f"1:cpu:/other\n{line}\n")
    (tmp_path / folder / "7" / files[0]).write_text("max\n")
    for name, size in zip(files, (900_000_000, 800_000_000), strict=True):
        (tmp_path / folder / name).write_text(f"{size}\n")
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "own")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_free_memory", memory._free_memory.__wrapped__)
    with pytest.raises(mh.TooLargeError, match=r"the limit is 80\.0 MB"):
        mh.end(mh.Module(np.zeros((2000, 2)), [], []))
    with joblib.parallel_config(backend="threading"):
        assert in_parallel(memory_limit, [(), ()], 2, "") == [80e6 / min(os.cpu_count(), 2)] * 2


def test_memory_that_runs_out_all_the_same():
    with pytest.raises(mh.TooLargeError, match="ran out"), work():
        np.empty(2**59)


@pytest.mark.parametrize("n_jobs", [1.5, 0, "2", np.nan])
def test_workers_are_counted_in_whole_numbers(n_jobs):
    with pytest.raises(ValueError, match="n_jobs must be a whole number"):
        mh.pairwise_hom_dim(paper_pair(), n_jobs=n_jobs)


@pytest.mark.parametrize("need", [2.04e9, 2.0001e9, 2e9 + 1])
def test_the_two_figures_of_a_refusal_differ(monkeypatch, need):
    monkeypatch.setattr(limits, "held_memory", lambda: 0)
    with pytest.raises(mh.TooLargeError) as refusal, work(max_memory=2e9):
        limits.require_memory(need, "this")
    needed, allowed = re.findall(r"([\d.]+) GB", str(refusal.value))
    assert float(needed) > float(allowed) == 2
