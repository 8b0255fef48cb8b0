"""Ten large jobs (photographs, clouds in space, networks) beside a release, and their growth."""

from math import isqrt

from .common import header, main, row
from .jobs import RELEASE, checked_out, timed_job, usual_sizes

TABLE = "large_jobs"
LARGE_NETWORK = 10_000  # vertices; the release refuses it


def chosen(options):
    """The size that counts, for each job that was asked for."""
    sizes = usual_sizes(TABLE)
    names = options.jobs.split(",") if options.jobs else list(sizes)
    if unknown := set(names) - set(sizes):
        raise SystemExit(f"there is no job {min(unknown)}; the jobs are {', '.join(sizes)}")
    return {name: sizes[name] for name in names}


def compared(name, old, new):
    """A distance gives the bounds that it reached in time. Any other answer must be the same."""
    if not name.startswith("distance"):
        assert old == new, f"{name}: the release gives {old}, and this version {new}"
        return str(new)
    assert max(old[0], new[0]) <= min(old[1], new[1]), f"{name}: {old} and {new} are disjoint"
    return f"{new}; release {old}"


def jobs(options):
    """Processor time over all threads, and the peak memory of the process"""
    names = chosen(options)
    header("job", "release (s)", "(MB)", "now (s)", "(MB)", "ratio", "answer")
    with checked_out(RELEASE) as release:
        for name in names:
            old = timed_job(TABLE, name, options.seed, package=release)
            new = timed_job(TABLE, name, options.seed)
            answer = compared(name, old.answer, new.answer)
            row(name, old.cpu, old.megabytes, new.cpu, new.megabytes, old.cpu / new.cpu, answer)


def growth(options):
    """Processor time at ten times the points, pixels or vertices"""
    sizes = chosen(options)
    header("job", "size", "time (s)", "larger size", "time (s)", "(MB)", "ratio")
    for name, size in sizes.items():
        if not name.startswith(("decompose", "prune")):
            continue
        larger = LARGE_NETWORK if name == "prune_network" else size
        smaller = isqrt(larger**2 // 10) if "photo" in name else larger // 10  # an image's side
        small = timed_job(TABLE, name, options.seed, smaller)
        large = timed_job(TABLE, name, options.seed, larger)
        row(name, smaller, small.cpu, larger, large.cpu, large.megabytes, large.cpu / small.cpu)


if __name__ == "__main__":
    main(
        [jobs, growth],
        seed="of the random data; 0 by default",
        jobs="their names, with commas between them; all by default",
    )
