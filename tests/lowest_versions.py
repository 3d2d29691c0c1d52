"""Print each minimum version in pyproject.toml as a pin, for `make test-lowest` to install."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parent.parent / "pyproject.toml"


def requirements():
    """What users install: the dependencies, and every extra but the developers' and the one of all extras."""
    project = tomllib.loads(PYPROJECT.read_text())["project"]
    extras = (each for name, each in project["optional-dependencies"].items() if name not in ("all", "dev"))
    return [requirement for group in (project["dependencies"], *extras) for requirement in group]


def pin(requirement):
    """`name==minimum`, without any extras."""
    found = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\d.]+(?:dev\d+)?)", requirement)
    if found is None:
        raise ValueError(f"{requirement} states no minimum version; write it as name>=version")
    return f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    print(*map(pin, requirements()), sep="\n")
