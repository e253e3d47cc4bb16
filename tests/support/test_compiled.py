"""Numba's cache may be damaged, or its disk full."""

import errno
import runpy

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from routing.support.compiled import compiled


@pytest.fixture
def compile_afresh(tmp_path, monkeypatch):
    """As a new process would. It says whether the cache served."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "kernel.py").write_text("def double(number):\n    return 2 * number\n")

    def compile_afresh():
        double = compiled(runpy.run_path(str(tmp_path / "kernel.py"), run_name=__name__)["double"])
        assert double(21) == 42
        return bool(double.stats.cache_hits)

    return compile_afresh


def flip_a_bit(content):
    return content[:400] + bytes([content[400] ^ 1]) + content[401:]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda _: b""),
        ("*.nbi", lambda old: old[:30]),
        ("*.nbc", lambda _: b""),
        ("*.nbc", flip_a_bit),
    ],
)
def test_a_damaged_cache_is_rebuilt(compile_afresh, tmp_path, pattern, damage):
    compile_afresh()
    [path] = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert (compile_afresh(), compile_afresh()) == (False, True)


def test_a_full_disk_only_costs_the_compilation(compile_afresh, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert (compile_afresh(), compile_afresh()) == (False, False)
