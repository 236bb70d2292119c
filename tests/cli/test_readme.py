"""The README's examples run, and print what their comments say."""

import re
from pathlib import Path

import pytest

from tests.shared_data import shared_file

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^runway-mip (.*?)(?: +# (.*))?$", README, re.MULTILINE)


def run_examples(cli, examples):
    assert examples
    for command, comment in examples:
        words = [
            str(path) for word in command.split() for path in sorted(Path().glob(word)) or [word]
        ]
        # No test may depend on the machine's speed, so proofs get all the time they need.
        limit = {"solve": "--time-limit 600", "bench": "--time-limit 0.5"}.get(words[0], "")
        run = cli(" ".join(words), limit)
        assert run.code == ("exits 1" in comment), command
        for figure in re.findall(r"optimal|\d[\d,.]*\d", comment):
            assert figure in run.out, command


def test_the_bundled_examples(cli):
    Path("instances").symlink_to(ROOT / "instances")
    run_examples(cli, [example for example in EXAMPLES if "orlib" not in example[0]])


def test_the_or_library_examples(cli):
    Path("orlib").symlink_to(shared_file("orlib"))
    Path("benchmarks").symlink_to(ROOT / "benchmarks")
    run_examples(cli, [example for example in EXAMPLES if "orlib" in example[0]])


@pytest.mark.parametrize("page", ["README.md", "docs/rules.md"])
def test_the_python_example(page):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert names["result"].status == "optimal"


def test_ci_runs_the_readmes_commands():
    last_steps = re.findall(r"^python3 -m venv .* && (.*)$", README, re.MULTILINE)
    assert len(last_steps) == 2
    assert set(last_steps) <= set((ROOT / ".ci" / "run").read_text("utf-8").splitlines())


def test_every_link_in_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("*/*.md")]:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, f"{page.name}: {target}#{anchor}"
