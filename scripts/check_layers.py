"""Fails if a crate's top-level modules, or sibling folders at any depth, import in a circle.

Within a folder given to --by-file the same holds for files, and none may import from a mod.rs or
lib.rs above it. Code under #[cfg(test)] is exempt, and calls of methods are not seen.
"""

import argparse
import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

Name = tuple[str, ...]
"""A Rust path. That of a module starts at the crate's root, which is ()."""

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)
TOKEN = re.compile(r"#\[cfg\(test\)\]|::|\w+|\S")


def block_end(tokens: list[str], at: int) -> int:
    """Where the item that starts at `at` ends: after its `;` or its closing brace."""
    depth = 0
    for end in range(at, len(tokens)):
        depth += (tokens[end] in "{[(") - (tokens[end] in "}])")
        if depth < 0:
            return end
        if depth == 0 and tokens[end] in ";}":
            return end + 1
    return len(tokens)


def used_paths(tree: list[str]) -> Iterator[tuple[str, Name]]:
    """Each path of a `use` tree that ends in `;`, after the name that it binds."""
    groups: list[Name] = [()]
    path: Name = ()
    for before, token in pairwise(["{", *tree]):
        if token == "{":
            groups.append(path)
        elif token in ",};":
            if before not in "{,}":
                yield path[-1] if before == "self" else before, path
            if token == "}":
                groups.pop()
            path = groups[-1]
        elif token not in ("::", "as") and before != "as" and (token != "self" or not path):
            path += (token,)


class Crate:
    """The modules of a crate, and the paths that each of them mentions."""

    def __init__(self, source: Path, by_file: Sequence[Path] = ()) -> None:
        self.source = source
        self.by_file = [f.relative_to(source).parts for f in by_file if f.is_relative_to(source)]
        self.files: dict[Name, Path] = {}
        # What such a folder exports has only its public name there, and may come from above it.
        self.exports: set[Name] = set()
        self.bound: dict[Name, dict[str, Name]] = {}
        self.mentions: list[tuple[Name, Name, Path]] = []
        self.read((), source / ("lib.rs" if (source / "lib.rs").exists() else "main.rs"))

    def read(self, module: Name, file: Path, tokens: list[str] | None = None) -> None:
        if tokens is None:
            tokens = TOKEN.findall(COMMENT_OR_LITERAL.sub(" ", file.read_text(encoding="utf-8")))
        self.bound[module], self.files[module] = {}, file
        at = 0
        while at < len(tokens):
            token, end = tokens[at], at + 1
            if token in ("#[cfg(test)]", "mod") or (token == "use" and tokens[end] != "<"):
                end = block_end(tokens, at)
            if tokens[at : at + 3] == ["pub", "(", "in"]:  # a visibility imports nothing
                end = tokens.index(")", at)
            elif token == "mod":
                child = (*module, tokens[at + 1])
                stem = self.source.joinpath(*child)
                if tokens[at + 2] == "{":
                    self.read(child, file, tokens[at + 3 : end - 1])
                elif (stem / "mod.rs").exists():
                    self.read(child, stem / "mod.rs")
                else:
                    self.read(child, stem.with_suffix(".rs"))
            elif token == "use":
                for name, path in used_paths(tokens[at + 1 : end]):
                    self.bound[module][name] = path
                    if module in self.by_file and tokens[at - 1] == "pub":
                        self.exports.add((*module, name))
                    else:
                        self.mentions.append((module, path, file))
            elif tokens[end : end + 1] == ["::"] and token.isidentifier():
                while tokens[end : end + 1] == ["::"] and tokens[end + 1].isidentifier():
                    end += 2
                self.mentions.append((module, tuple(tokens[at:end:2]), file))
            at = end

    def resolve(self, user: Name, module: Name, path: Name) -> Name:
        """The module that `user` depends on through `path`, which is read from within `module`."""
        for at, name in enumerate(path):
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in self.bound:
                module = (*module, name)
            else:
                # Exports, and what a module above the user has imported, are followed to where
                # they come from.
                origin = self.bound[module].get(name)
                is_followed = user[: len(module)] == module or (*module, name) in self.exports
                if origin and origin[0] != name and is_followed and not self.is_above(module, user):
                    return self.resolve(user, module, origin + path[at + 1 :])
                break
        return module

    def is_by_file(self, module: Name) -> bool:
        return any(module[: len(folder)] == folder for folder in self.by_file)

    def is_above(self, module: Name, user: Name) -> bool:
        """Whether `module` is checked by file, and declares the file of `user` or its folder."""
        is_ancestor = user[: len(module)] == module and self.files[user] != self.files[module]
        return is_ancestor and self.is_by_file(module)

    def is_layer(self, module: Name) -> bool:
        return len(module) <= 1 or self.is_by_file(module) or self.source.joinpath(*module).is_dir()

    def faults(self) -> Iterator[str]:
        # For each folder, what each of its layers imports from the others, with an example.
        graphs: dict[Name, dict[Name, dict[Name, str]]] = defaultdict(lambda: defaultdict(dict))
        for user, path, file in self.mentions:
            used, example = self.resolve(user, user, path), f"{file} uses {'::'.join(path)}"
            shared = 0
            while shared < min(len(user), len(used)) and user[shared] == used[shared]:
                shared += 1
            one, other = user[: shared + 1], used[: shared + 1]
            if one == other:
                continue
            if self.is_above(used, user):
                yield f"{example}, a circle through {self.files[used]}; import from a file below it"
            elif path[-1] == "*" and shared == min(len(user), len(used)):
                yield f"{example}, which hides what is imported; name the items"
            elif shared == 0 or (len(one) == len(other) and all(map(self.is_layer, (one, other)))):
                graphs[user[:shared]][one].setdefault(other, example)
        for graph in graphs.values():
            try:
                TopologicalSorter(graph).prepare()
            except CycleError as error:
                steps = (graph[one][other] for one, other in pairwise(reversed(error.args[1])))
                yield "\n  ".join(["these imports form a circle:", *steps])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path, metavar="SRC_FOLDER")
    parser.add_argument("--by-file", nargs="+", type=Path, default=[], metavar="FOLDER")
    arguments = parser.parse_args()
    for folder in arguments.by_file:
        if not folder.is_dir() or not any(map(folder.is_relative_to, arguments.sources)):
            parser.error(f"{folder} is no folder in a SRC_FOLDER")
    crates = (Crate(source, arguments.by_file) for source in arguments.sources)
    sys.exit("\n".join(fault for crate in crates for fault in crate.faults()) or None)


if __name__ == "__main__":
    main()
