import shutil
from pathlib import Path

import pytest

VERSIONS = sorted(Path(__file__).parent.glob("[0-9]*"))
assert VERSIONS


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def stored(request):
    """What one version left on a server and a phone. make.py says what is in it."""
    return request.param


@pytest.fixture
def data_folder(stored, tmp_path):
    shutil.unpack_archive(stored / "data.zip", tmp_path / "data")
    return {"WEIGHBOOK_DATA": str(tmp_path / "data"), "WEIGHBOOK_DATABASE_URL": ""}
