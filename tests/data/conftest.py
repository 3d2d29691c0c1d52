import pytest

from qfmc.data import read


@pytest.fixture
def load(tmp_path):
    """Write text or bytes to a file and read it."""

    def load(content, name="data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return load
