"""The public readers."""

from pathlib import Path

from runway_mip._files.bundled import bundled_instances
from runway_mip._files.content import load
from runway_mip._files.instance_json import instance_from_json
from runway_mip._files.json_text import parse_json
from runway_mip._files.messages import FilePath, located, printable
from runway_mip._problem.instance import Instance


def instance_path(source: FilePath) -> Path:
    """Return the file of that name, or else the bundled instance's."""
    path = Path(source)
    return path if path.is_file() else bundled_instances().get(str(source), path)


def read(source: FilePath) -> Instance:
    """Read an instance."""
    path = instance_path(source)
    with located(source):
        content = load(path)
        if content.format == "json":
            return instance_from_json(parse_json(content.text), printable(path.stem))
        from runway_mip._files.orlib import instance_from_orlib

        return instance_from_orlib(content.text, printable(path.stem))
