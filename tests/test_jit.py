"""The cache of compiled code may fail, but only ever by costing a compilation."""

import errno
import importlib.util

import numba
import pytest
from numba.core import caching

from boundedlab import jit

pytestmark = pytest.mark.skipif(bool(numba.config.DISABLE_JIT), reason="nothing is compiled")


@pytest.fixture
def fresh(tmp_path):
    """Makes the same kernel anew, as another process would."""
    jit._warn.cache_clear()
    source = tmp_path / "source" / "doubling.py"
    source.parent.mkdir()
    source.write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location(__name__, source)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def make(folder=tmp_path / "cache"):
        compiled = numba.njit(module.double)
        jit.enable_cache(compiled, folder)
        return compiled

    return make


def was_cached(compiled):
    assert compiled(4) == 8
    return bool(compiled.stats.cache_hits)


def test_code_is_kept_in_the_given_folder(fresh, tmp_path):
    assert [was_cached(fresh()), was_cached(fresh())] == [False, True]
    assert [path.is_relative_to(tmp_path / "cache") for path in tmp_path.rglob("*.nbi")] == [True]


def test_an_unwritable_folder_has_no_substitute(fresh, tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="Set NUMBA_CACHE_DIR") as said:
        kernels = [fresh(tmp_path / "file" / name) for name in ("one", "one", "two")]
    assert len(said) == 1
    assert not any(map(was_cached, kernels))
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_folder_of_numbas_choice_is_refused(fresh, tmp_path, monkeypatch):
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [caching.InTreeCacheLocator])
    with pytest.warns(UserWarning, match="not kept"):
        assert not was_cached(fresh())
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize("name", ["save_overload", "load_overload", "cache_path", "flush"])
def test_a_changed_numba_runs_without_a_cache(fresh, tmp_path, monkeypatch, name):
    def gone(self):
        raise AttributeError(name)

    monkeypatch.setattr(caching.FunctionCache, name, property(gone))
    with pytest.warns(UserWarning, match="does not work as boundedlab expects"):
        assert not was_cached(fresh())
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_full_disk_does_not_stop_a_kernel(fresh, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.FunctionCache, "save_overload", full)
    with pytest.warns(UserWarning, match="No space left"):
        assert not was_cached(fresh())


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_replaced(fresh, tmp_path, pattern):
    was_cached(fresh())
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:40])
    assert [was_cached(fresh()), was_cached(fresh())] == [False, True]
