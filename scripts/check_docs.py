#!/usr/bin/env python3
"""Checks the links of the README and the docs, and runs their examples.

Usage: scripts/check_docs.py FEWTYPES

Each page gets an empty folder. Its `console` blocks run there, and `$ cat FILE` makes a file that
is not there yet. The tutorial's `sh` blocks run too, and a `text` block is the output of the one
before it. What a page shows must be a part of what is printed, where `…` stands for anything.
Of the other `sh` blocks only the flags are checked.
"""

import doctest
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^```(\w*).*?\n(.*?)^```\n", re.MULTILINE | re.DOTALL)


def prose(page: Path) -> str:
    return BLOCK.sub("", page.read_text())


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"the link to {path}#{anchor} leads nowhere"


def run(script: str, folder: Path, shown: str = "") -> Iterator[str]:
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    wanted = "...\n" + re.sub(r"(?m)^(seconds +)[\d.]+$", r"\1…", shown).replace("…", "...") + "..."
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    if done.returncode or not doctest.OutputChecker().check_output(
        wanted, f". {done.stdout} .", flags
    ):
        yield f"{script.strip()}\nshould print\n{shown}but prints\n{done.stdout}"


def run_console(block: str, folder: Path) -> Iterator[str]:
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        file = folder / command.removeprefix("cat ")
        if command.startswith("cat ") and not file.exists():
            file.write_text(shown)
        else:
            yield from run(command, folder, shown)


@cache
def help_of(command: str) -> str:
    return subprocess.run(["fewtypes", command, "--help"], capture_output=True, text=True).stdout


def unknown_flags(block: str) -> Iterator[str]:
    for command, rest in re.findall(r"^fewtypes (\w+)([^#\n]*)", block, re.MULTILINE):
        for flag in [command, *re.findall(r" (--[\w-]+)", rest)]:
            if not re.search(rf" {flag}\s", help_of(command)):
                yield f"fewtypes {command} has no {flag}"


def failed_examples(page: Path, folder: Path) -> Iterator[str]:
    blocks = BLOCK.findall(page.read_text())
    for (kind, block), (next_kind, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=False):
        if kind == "console":
            yield from run_console(block, folder)
        elif kind == "sh" and page.name == "tutorial.md":
            # A figure that the paper includes must be there, even without LaTeX.
            inputs = r"sed -n 's/.*\\\\input{\\(.*\\)}/\\1.tex/p' paper.tex | xargs ls"
            script = re.sub(r"(?m)^pdflatex .*", inputs, re.sub(r"(?m)^cargo .*", "", block))
            yield from run(script, folder, shown if next_kind == "text" else "")
        elif kind == "sh":
            yield from unknown_flags(block)


def main() -> int:
    faults = []
    with tempfile.TemporaryDirectory() as work:
        Path(work, "fewtypes").symlink_to(Path(sys.argv[1]).resolve())
        os.environ["PATH"] = work + os.pathsep + os.environ["PATH"]
        for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
            folder = Path(work, page.name)
            folder.mkdir()
            found = [*broken_links(page), *failed_examples(page, folder)]
            faults += [f"{page.relative_to(ROOT)}: {fault}" for fault in found]
    print(*faults, f"docs: {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
