"""The public writer."""

from runway_mip._files.instance_json import instance_to_json
from runway_mip._files.json_text import json_text
from runway_mip._files.messages import FilePath
from runway_mip._files.output import write_text
from runway_mip._problem.instance import Instance


def write(what: Instance, path: FilePath) -> None:
    """Write an instance as JSON."""
    write_text(path, json_text(instance_to_json(what)))
