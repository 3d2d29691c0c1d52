"""Find the releases. Each is a folder of frozen files here, named after its commit."""

from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
"""The folder of each release, in no order that matters."""


def released(pattern):
    """The frozen files that match `pattern`, in every release."""
    return [path for release in RELEASES for path in sorted(release.glob(pattern))]


def label(path):
    """A test's id for a frozen file: its release and its name."""
    return f"{path.relative_to(Path(__file__).parent).parts[0]}-{path.name}"
