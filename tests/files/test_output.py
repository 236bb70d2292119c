import os
import stat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runway_mip import InputError
from runway_mip._files.text.output import (
    ensure_writable,
    escape_cell,
    unescape_cell,
    whole_file,
    write_text,
)
from tests.files.helpers import saved


@settings(derandomize=True, database=None, max_examples=500)
@given(st.text("'=+-@ \t\n\0\u00a0a", max_size=6))
def test_any_text_is_guarded_and_comes_back(text):
    assert not escape_cell(text).startswith(("=", "+", "-", "@", "\t"))
    assert unescape_cell(f" {escape_cell(text)} ") == text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = saved(tmp_path, "old")

    def fail_halfway():
        with whole_file(path) as draft:
            assert draft.suffix == ".csv"
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="cannot be written: No space left"):
        fail_halfway()
    assert [(found, found.read_text()) for found in tmp_path.iterdir()] == [(path, "old")]


def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    path, link = saved(tmp_path, "old"), tmp_path / "link.csv"
    path.chmod(0o600)
    link.symlink_to(path)
    write_text(link, "new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)


def test_an_input_is_known_by_any_of_its_names(tmp_path):
    path = saved(tmp_path, "input")
    (tmp_path / "soft.csv").symlink_to(path)
    (tmp_path / "hard.csv").hardlink_to(path)
    for name in ("soft.csv", "hard.csv", f"../{tmp_path.name}/flights.csv"):
        with pytest.raises(InputError, match="it is an input"):
            ensure_writable(tmp_path / name, [tmp_path / "absent", path])


def test_testing_a_path_leaves_nothing_behind(tmp_path):
    ensure_writable(tmp_path / "new.csv")
    assert not list(tmp_path.iterdir())


def test_what_cannot_become_a_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    causes = {".": "a folder", "absent/a.csv": "does not exist", "pipe": "not a regular file"}
    for name, cause in {**causes, "x" * 300: "too long"}.items():
        with pytest.raises(InputError, match=f"cannot be written: .*{cause}"):
            ensure_writable(tmp_path / name)
