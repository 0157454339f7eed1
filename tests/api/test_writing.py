import pytest

from boundedlab.api.writing import write


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_replaced_file_keeps_its_permissions(tmp_path, mode):
    write(path := tmp_path / "fit.zip", "old")
    (plain := tmp_path / "plain").touch()
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(mode)
    write(path, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", mode)
