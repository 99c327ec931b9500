import pytest

from rankcore.cli.files import read_recording


@pytest.fixture
def save(tmp_path):
    """Write text or bytes under a name, and give the path."""

    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def load(save):
    """The samples of such a file, as a list."""
    return lambda name, content, **options: read_recording(
        save(name, content), **options
    ).values.tolist()
