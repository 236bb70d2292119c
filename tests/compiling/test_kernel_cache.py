"""The cache of compiled kernels may only ever cost time."""

import gc
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core.compiler import CompileResult
from numba.core.cpu import CPUTargetOptions
from numba.core.dispatcher import Dispatcher

from runway_mip._compiling import kernel_cache
from runway_mip._compiling.fingerprint import fingerprint
from runway_mip._solving import warm_up

# `run` reaches each other file by another kind of import, and `steps` imports it back.
SOURCES = {
    "__init__": "",
    "pairs": """
from typing import NamedTuple
class Pair(NamedTuple):
    first: int
    second: int
""",
    "numbers": """
from collections import namedtuple
SCALE, SHIFT, UNUSED = 10, 0, 1
Inner = namedtuple("Inner", "kept lost")
""",
    "steps": """
import scratch.run
from runway_mip._compiling.decorators import step
from .numbers import SHIFT, Inner
@step
def shifted(value, extra=0):
    return Inner(value + SHIFT + extra, 0).kept
""",
    "run": """
from typing import TYPE_CHECKING
from runway_mip._compiling.decorators import kernel
from scratch import numbers, steps
if TYPE_CHECKING:
    from scratch.pairs import Pair
@kernel
def weigh(pair: "Pair"):
    return steps.shifted(pair.first * numbers.SCALE + pair.second)
def answer():
    from scratch.pairs import Pair
    return weigh(Pair(first=1, second=2))
""",
}


class Scratch:
    """A package of one tiny kernel."""

    def __init__(self, root):
        self.root, self.folder = root, root / "scratch"
        self.folder.mkdir()
        for name, source in SOURCES.items():
            (self.folder / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def run(self):
        """Import it anew, and return its answer and whether that was compiled or loaded."""
        importlib.invalidate_caches()
        try:
            module = importlib.import_module("scratch.run")
            return module.answer(), "loaded" if module.weigh.stats.cache_hits else "compiled"
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "scratch"]:
                del sys.modules[name]

    def run_apart(self):
        """Return the answer in a new process, and whether that set up any of the compiler."""
        code = (
            "import sys, scratch.run; from numba.core.runtime import rtsys; "
            "print(scratch.run.answer(), 'scipy.linalg' in sys.modules or rtsys._init)"
        )
        settings = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": ""}
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, env=settings, text=True).split()

    def files(self):
        return sorted(self.root.rglob("*.nb[ci]"))


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr("numba.misc.appdirs.user_cache_dir", lambda: tmp_path / "user")
    kernel_cache._warn_of_no_cache.cache_clear()
    return Scratch(tmp_path)


@pytest.mark.parametrize(
    ("edit", "answer"),
    [
        (("pairs", "first: int\n    second: int", "second: int\n    first: int"), 12),
        (("numbers", "10,", "20,"), 22),
        (("numbers", " 0,", " 5,"), 17),
        (("numbers", "kept lost", "lost kept"), 0),
        (("steps", "value + SHIFT", "-value + SHIFT"), -12),
        (("steps", "extra=0", "extra=3"), 15),
    ],
)
def test_an_edit_to_what_a_kernel_is_built_from_replaces_its_file(scratch, edit, answer):
    assert scratch.run() == (12, "compiled")
    scratch.edit(*edit)
    assert scratch.run() == (answer, "compiled")
    assert scratch.run() == (answer, "loaded")
    assert len(scratch.files()) == 1


def test_any_other_edit_compiles_nothing(scratch):
    scratch.run()
    scratch.edit("numbers", "0, 1", "0, 2")
    scratch.edit("run", "@kernel", "# A comment.\n@kernel")
    assert scratch.run() == (12, "loaded")


def test_an_upgrade_of_numba_compiles_again(scratch, monkeypatch):
    scratch.run()
    monkeypatch.setattr(numba, "__version__", "99.0")
    assert scratch.run() == (12, "compiled")


def test_a_kernel_that_could_change_unseen_is_not_kept(scratch):
    scratch.edit(
        "steps", "@step", "from numba.extending import register_jitable\n@register_jitable"
    )
    assert [scratch.run(), scratch.files()] == [(12, "compiled"), []]


def test_every_kernel_of_ours_can_be_kept_and_is_ready_before_the_clock_starts():
    warm_up.warm_up("exact")
    compiled = [thing for thing in gc.get_objects() if type(thing).__base__ is Dispatcher]
    ours = [function for function in compiled if function.__module__.startswith("runway_mip")]
    assert len({fingerprint(function) for function in ours}) > 20
    kernels = [
        function for function in ours if isinstance(function._cache, kernel_cache.KernelCache)
    ]
    assert [function for function in kernels if not function.signatures] == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        # It still unpickles.
        lambda content: content.replace(b"weigh", b"weigi", 1),
    ],
    ids=["empty", "cut off", "altered"],
)
def test_a_damaged_file_is_replaced(scratch, damage):
    scratch.run()
    (path,) = scratch.files()
    path.write_bytes(damage(path.read_bytes()))
    assert [scratch.run(), scratch.run()] == [(12, "compiled"), (12, "loaded")]


def test_a_full_disk_costs_a_warning_and_leaves_no_file(scratch, monkeypatch, caplog):
    def fill(path, content):
        path.touch()
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert [scratch.run(), scratch.run(), scratch.files()] == [(12, "compiled")] * 2 + [[]]
    assert caplog.text.count("each run compiles it again") == 1


def test_a_read_only_install_uses_the_folder_of_the_user(scratch):
    # A file in the folder's place stops even root from writing.
    (scratch.folder / "__pycache__").touch()
    assert [scratch.run(), scratch.run()] == [(12, "compiled"), (12, "loaded")]
    assert scratch.files()[0].is_relative_to(scratch.root / "user")


def test_the_first_run_only_is_promised_only_where_a_folder_can_be_written(
    scratch, monkeypatch, caplog
):
    def notice():
        caplog.clear()
        warm_up._give_notice.__wrapped__()
        return caplog.text

    blocked = scratch.root / "user"
    blocked.touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(blocked))
    assert "takes up to a minute." in notice()
    blocked.unlink()
    assert "on the first run only" in notice()


def test_files_long_unused_are_removed_at_the_next_write(scratch):
    scratch.run()
    (used,) = scratch.files()
    left = [used.with_name(name) for name in ("gone.nbc", "gone.nbi", "run.pyc")]
    for path in (used, *left):
        path.touch()
        os.utime(path, (0, 0))
    scratch.run()
    scratch.edit("run", "first=1", "first=1.5")
    scratch.run()
    assert [path.exists() for path in (used, *left)] == [True, False, False, True]


@pytest.mark.parametrize("method", ["_reduce", "_rebuild"])
def test_a_change_in_the_internals_of_numba_costs_only_time(scratch, monkeypatch, method):
    monkeypatch.delattr(CompileResult, method)
    assert [scratch.run(), scratch.run()] == [(12, "compiled")] * 2


def test_the_undocumented_options_may_go(scratch, monkeypatch):
    for option in ("no_cpython_wrapper", "no_cfunc_wrapper", "_nrt"):
        owner = next(base for base in CPUTargetOptions.__mro__ if option in vars(base))
        monkeypatch.delattr(owner, option)
    assert scratch.run() == (12, "compiled")


def test_a_new_process_loads_a_kernel_without_the_compiler_or_scipy(scratch):
    scratch.edit("run", "@kernel", "import numpy as np\n@kernel")
    scratch.edit("run", "pair.second", "np.searchsorted(np.arange(5), pair.second)")
    scratch.run()
    assert scratch.run_apart() == ["12", "False"]


def test_a_kernel_compiled_over_a_loaded_one_stands_alone(scratch):
    scratch.run()
    twice = "@kernel\ndef twice(pair):\n    return 2 * weigh(pair)\ndef answer"
    scratch.edit("run", "def answer", twice)
    scratch.edit("run", "return weigh(Pair", "return twice(Pair")
    assert scratch.run() == (24, "loaded")
    assert scratch.run_apart() == ["24", "False"]
