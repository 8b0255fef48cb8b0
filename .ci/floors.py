"""Print the lowest versions that pyproject.toml allows for the tests, as requirements for pip."""

import re
import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]


def requirements(extra: str) -> list[str]:
    """Those of an extra, and of the extras that it names."""
    found = []
    for requirement in PROJECT["optional-dependencies"][extra]:
        if named := re.fullmatch(rf"{PROJECT['name']}\[(.*)\]", requirement):
            for other in named[1].split(","):
                found += requirements(other.strip())
        else:
            found.append(requirement)
    return found


names = set()
floors = {}
for requirement in PROJECT["dependencies"] + requirements("test"):
    name = re.split(r"[<>=!~; ]", requirement)[0]  # with its extras
    names.add(name)
    if floor := re.search(r">= *([\d.]+)", requirement.partition(";")[0]):
        floors[name] = floor[1]
if missing := sorted(names - floors.keys()):
    sys.exit(f"pyproject.toml gives no lowest version of {', '.join(missing)}")
for name, version in floors.items():
    print(f"{name}=={version}")
