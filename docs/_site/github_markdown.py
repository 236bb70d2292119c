"""Lets the pages be written for GitHub, with no markup of Sphinx's own."""

import re
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

_INDEXES = ("docs/index", "docs/notebooks/README")
_FOLDER_LINK = re.compile(r"\[([^][]*)\]\(((?!\w+:)[^()#\s]*/)\)")


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    page = Path(app.env.doc2path(name))
    if page.suffix != ".md":
        return
    text = _FOLDER_LINK.sub(lambda link: _without_folder(link, page.parent), source[0])
    text = re.sub(r"\$`([^`\n]+)`\$", r"$\1$", text)
    source[0] = text + (_navigation(text) if name in _INDEXES else "")


def _without_folder(link: re.Match[str], place: Path) -> str:
    """A site has no listings, so lead to the folder's README, or nowhere. Leave a broken link."""
    if (place / link[2] / "README.md").exists():
        return f"[{link[1]}]({link[2]}README.md)"
    return link[1] if (place / link[2]).is_dir() else link[0]


def _navigation(index: str) -> str:
    """Make a group of the sidebar from each table of pages in an index."""
    groups = []
    for section in index.split("\n## "):
        caption = section.partition("\n")[0].lstrip("# ")
        pages = re.findall(r"^\| \[(.*?)\]\((.*?)\)", section, re.MULTILINE)
        if entries := "".join(f"{title} <{path}>\n" for title, path in pages):
            groups.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "".join(groups)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the hook."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _adapt)
    return {"parallel_read_safe": True}
