"""Follow a tutorial of the manual as its reader would, in the current folder.

The fenced blocks of the page are taken in order:

- a block with `title="NAME"` is saved as the file NAME;
- a `diff` block with such a title replaces its `-` lines with its `+` lines in that file;
- the `geohydro` commands of an `sh` block are run, and its `export` lines set variables for the later ones;
- a `text` block quotes what the `sh` block before it prints.
"""

import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path

from typer.testing import CliRunner

from geohydro.cli import app

FOLDER = Path(__file__).parents[1] / "docs" / "tutorials"
SYSTEMS = ("irrigation", "supply", "sewer")
PAGES = {
    (system, language): folder / f"{system}.md"
    for system in SYSTEMS
    for language, folder in (("en", FOLDER), ("el", FOLDER / "el"))
}
_BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


@dataclass
class Step:
    """One block of commands: how each ended, what they printed, and the lines of it that the page quotes."""

    statuses: list[int] = field(default_factory=list)
    printed: str = ""
    quoted: list[str] = field(default_factory=list)


def follow(page: Path) -> list[Step]:
    steps: list[Step] = []
    environment = {"GEOHYDRO_LANG": "en", "COLUMNS": "200"}
    for kind, name, content in _BLOCK.findall(page.read_text("utf-8")):
        if kind == "sh":
            steps.append(_run(content, environment))
        elif kind == "text":
            steps[-1].quoted += content.splitlines()
        elif kind == "diff":
            _edit(Path(name), content)
        else:
            Path(name).write_text(content, "utf-8")
    return steps


def _run(commands: str, environment: dict[str, str]) -> Step:
    step = Step()
    for line in commands.splitlines():
        match shlex.split(line, comments=True):
            case ["export", assignment]:
                name, _, value = assignment.partition("=")
                environment[name] = value
            case ["geohydro", *arguments]:
                result = CliRunner().invoke(app, arguments, env=environment, catch_exceptions=False)
                step.statuses.append(result.exit_code)
                step.printed += result.output
            case _:
                raise ValueError(f"A tutorial cannot run this command: {line}")
    return step


def _edit(file: Path, diff: str) -> None:
    old, new = ("".join(line[1:] for line in diff.splitlines(True) if line[0] == sign) for sign in "-+")
    text = file.read_text("utf-8")
    if text.count(old) != 1:
        raise ValueError(f"{file} does not hold these lines exactly once:\n{old}")
    file.write_text(text.replace(old, new), "utf-8")
