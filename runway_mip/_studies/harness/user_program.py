"""Runs a user's program in any language: an instance file goes in, and a schedule comes out."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from runway_mip._files.formats.instance_json import instance_to_json
from runway_mip._files.formats.orlib import instance_to_orlib, plain_number, with_deadlines
from runway_mip._files.reading import read_schedule
from runway_mip._files.text.json_text import json_text
from runway_mip._files.text.messages import LOG, printable, refuse_unknown
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._solving.result import Result
from runway_mip._studies.content_hash import digest
from runway_mip._studies.harness.process import Ending, RunError, Supervised, polls
from runway_mip._studies.harness.run import Method, Run
from runway_mip._studies.harness.user_schedules import evaluate

Command = str | Sequence[str | os.PathLike[str]]

PLACEHOLDERS = ("{instance}", "{orlib}", "{output}", "{runways}", "{seed}", "{time_limit}")
MOST_PRINTED_BYTES = 100 * 10**6

_PLACEHOLDER = re.compile(r"(?<!\$)\{[a-z][a-z_-]*\}", re.IGNORECASE)
# Any other file that a command names may be one that it writes, such as a log.
_CODE_SUFFIXES = (".jar", ".java", ".jl", ".js", ".m", ".mod", ".pl", ".py", ".r", ".rb", ".sh")
_LAST_WORDS_BYTES = 300


def program_method(name: str, command: Command) -> Method:
    """Return the method of a command, which an edit of it or of the code that it names changes."""
    words = _split(command)
    # A word with a space is a script for a shell or an interpreter, whose braces are its own.
    named = (found for word in words if " " not in word for found in _PLACEHOLDER.findall(word))
    refuse_unknown(named, PLACEHOLDERS, "placeholder")
    if not _uses(words, "{output}"):
        LOG.warning("The command of %s has no {output} to write a schedule to.", shown(name))
    code = dict(_code_files(words))
    content_hash = digest(words, [content.hex() for content in code.values()])
    local = {word: content for word, content in code.items() if _is_below(word)}
    return Method(name, "program", Path.cwd(), local, content_hash, command=words)


def refuse_missing_program(method: Method) -> None:
    """Raise unless this machine can start the command."""
    first = method.command[0]
    if shutil.which(first) is None:
        cause = "there is no such program"
        if os.path.isfile(first):  # noqa: PTH113, since Path.is_file raises on too long a name
            cause = "it is not executable" if "/" in first else f"write it as ./{first}"
        raise InputError(f"program {shown(method.name)}: cannot run {shown(first)}: {cause}")


def run_program(instance: Instance, run: Run, stopping: threading.Event) -> Result:
    """Return the checked schedule of the program, with the wall time from its start to its exit."""
    words = run.method.command
    with tempfile.TemporaryDirectory(prefix="runway-mip-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        output = folder / "schedule.csv"
        try:
            values = _instance_files(instance, words, folder) | {
                "{output}": str(output),
                "{runways}": str(instance.runways),
                "{seed}": str(run.seed),
                "{time_limit}": plain_number(run.limits.time_limit),
            }
            command = [_PLACEHOLDER.sub(lambda m: values.get(m[0], m[0]), word) for word in words]
            # Far more than any schedule takes, and little enough to read at once.
            most_bytes = 10**6 + 1000 * len(instance.flights)
            seconds = _execute(command, run, output, most_bytes, stopping)
            schedule = read_schedule(output, instance) if output.is_file() else None
        except InputError as error:
            raise RunError(str(error).replace(str(output), "its schedule")) from None
        except OSError as error:
            raise RunError(f"it cannot be run: {error}") from None
    if schedule is not None and _uses(words, "{orlib}") and not _uses(words, "{instance}"):
        schedule = _with_ids(schedule, instance)
    return evaluate(instance, run.method.name, schedule, seconds)


def _split(command: Command) -> tuple[str, ...]:
    try:
        words = (
            shlex.split(command) if isinstance(command, str) else [os.fspath(w) for w in command]
        )
    except ValueError as error:
        raise InputError(f"its command cannot be split: {str(error).lower()}") from None
    except TypeError:
        words = []
    if not words or not all(isinstance(word, str) and "\0" not in word for word in words):
        raise InputError(f"its command must be text or a list of words, not {shown(command)}")
    if operators := {"<", ">", ">>", "2>", "2>&1", "|", "&&", "||"}.intersection(words):
        raise InputError(
            f"its command runs without a shell, so {shown(min(operators))} would do nothing: "
            "put it in a script, or in sh -c '...'"
        )
    return tuple(words)


def _uses(words: Sequence[str], placeholder: str) -> bool:
    return any(placeholder in word for word in words)


def _code_files(words: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    """Yield the executables and scripts that are named by path, and so not `java` or `python`."""
    for word in words:
        is_script = Path(word).suffix.lower() in _CODE_SUFFIXES
        is_readable = os.path.isfile(word) and os.access(word, os.R_OK)  # noqa: PTH113
        if is_readable and (is_script or os.access(word, os.X_OK)):
            yield word, Path(word).read_bytes()


def _is_below(word: str) -> bool:
    return not Path(word).is_absolute() and ".." not in Path(word).parts


def _instance_files(instance: Instance, words: Sequence[str], folder: Path) -> dict[str, str]:
    texts = {}
    if _uses(words, "{instance}"):
        texts["{instance}", "instance.json"] = json_text(instance_to_json(instance))
    if _uses(words, "{orlib}"):
        # The runways are an argument, and the checker will hold the schedule to the true instance.
        single = instance if instance.layout else replace(instance, runways=1)
        texts["{orlib}", "instance.txt"] = instance_to_orlib(with_deadlines(single))
    for (_, name), text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    return {placeholder: str(folder / name) for placeholder, name in texts}


def _execute(
    command: list[str], run: Run, output: Path, most_bytes: int, stopping: threading.Event
) -> float:
    """Return the seconds of a command that ended well. It prints to a file, which never blocks."""
    log = output.with_name("printed.txt")
    with log.open("wb") as printed:
        process = Supervised(
            command, cwd=run.method.folder, stdout=printed, stderr=subprocess.STDOUT
        )
    ending: Ending | None = None
    with closing(process):
        looks = polls(run.limits.hang_seconds, stopping)
        while ending is None:
            next(looks)
            ending = process.wait()
            for path, most, what in (
                (log, MOST_PRINTED_BYTES, "it printed"),
                (output, most_bytes, "its schedule takes"),
            ):
                if path.exists() and path.stat().st_size > most:
                    raise RunError(f"flooded its output: {what} more than {most / 10**6:.3g} MB")
    if ending.code != 0:
        raise RunError(f"crashed: the program ended with {ending}{_last_words(log)}")
    return ending.seconds


def _last_words(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _LAST_WORDS_BYTES))
        text = " ".join(file.read().decode(errors="replace").split())
    return f", and last printed: {printable(text)}" if text else ""


def _with_ids(schedule: Schedule, instance: Instance) -> Schedule:
    """An OR-Library file knows its aircraft only by their places, from 1."""
    ids = {str(place): flight.id for place, flight in enumerate(instance.flights, 1)}
    if stray := next((slot.id for slot in schedule if slot.id not in ids), None):
        raise RunError(f"its schedule has the id {shown(stray)}, but they run from 1 to {len(ids)}")
    return Schedule(tuple(replace(slot, id=ids[slot.id]) for slot in schedule))
