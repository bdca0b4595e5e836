"""Fails if two modules of a crate need each other.

Usage: module_cycles.py [CRATE_FOLDER...]

Within each folder, every file and every subfolder is one part. A part needs another if it names one
of that part's items through `crate::` or `super::`, directly or through a re-export. The folder's
own mod.rs or lib.rs is left out: it joins the parts, and they may extend its types. So are comments
and tests.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

COMMENT: re.Pattern[str] = re.compile(r"//.*")
TESTS: re.Pattern[str] = re.compile(r"#\[cfg\(test\)\]\s*mod \w+ \{.*", re.DOTALL)
USE: re.Pattern[str] = re.compile(r"\buse ([^;\"]+);")
INLINE_PATH: re.Pattern[str] = re.compile(r"\b(?:crate|super)(?:::\w+)+")


def expand(tree: str) -> Iterator[str]:
    """The paths in a `use` tree."""
    before, brace, rest = tree.partition("{")
    if not brace:
        yield from filter(None, [tree.strip()])
        return
    depth, start = 0, 0
    for place, letter in enumerate(rest):
        if depth == 0 and letter in ",}":
            yield from (before.strip() + path for path in expand(rest[start:place]))
            start = place + 1
        depth += (letter == "{") - (letter == "}")


class Crate:
    def __init__(self, folder: Path) -> None:
        self.imports: dict[Module, dict[str, list[str]]] = {}
        self.paths: dict[Module, list[list[str]]] = {}
        for file in sorted((folder / "src").rglob("*.rs")):
            parts = file.relative_to(folder / "src").with_suffix("").parts
            if parts[-1] == "tests":
                continue
            module = parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts
            code = TESTS.sub("", COMMENT.sub("", file.read_text(encoding="utf-8")))
            used = [path for tree in USE.findall(code) for path in expand(tree)]
            self.imports[module] = {
                re.split("::| as ", path)[-1]: path.split(" as ")[0].split("::") for path in used
            }
            inline = [path.split("::") for path in INLINE_PATH.findall(USE.sub("", code))]
            self.paths[module] = [*self.imports[module].values(), *inline]

    def home(self, module: Module, path: list[str]) -> Module | None:
        """The module that defines what `path` names, unless that is in another crate."""
        for place, word in enumerate(path):
            if word == "crate":
                module = ()
            elif word == "super":
                module = module[:-1]
            elif (*module, word) in self.paths:
                module = (*module, word)
            elif place == 0 and word != "self":
                return None
            elif word != "self" and word in self.imports[module]:
                return self.home(module, self.imports[module][word])
            else:
                break
        return module

    def needs(self) -> dict[Module, set[Module]]:
        """For each part, the parts beside it that it needs."""
        graph: dict[Module, set[Module]] = {}
        for module, paths in self.paths.items():
            for home in filter(None, (self.home(module, path) for path in paths)):
                pairs = enumerate(zip(module, home, strict=False), start=1)
                depth = next((depth for depth, (one, other) in pairs if one != other), None)
                if depth is not None:
                    graph.setdefault(module[:depth], set()).add(home[:depth])
        return graph


def cycles(graph: dict[Module, set[Module]]) -> Iterator[list[Module]]:
    """Some cycles, and at least one if there is any."""
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            cycle: list[Module] = error.args[1][::-1]
            graph[cycle[0]].remove(cycle[1])
            yield cycle


if __name__ == "__main__":
    root = Path(__file__).resolve().parent.parent
    folders = [Path(name) for name in sys.argv[1:]] or sorted((root / "crates").iterdir())
    found = [
        f"{folder.name}: " + " -> ".join("::".join(module) for module in cycle)
        for folder in folders
        for cycle in cycles(Crate(folder).needs())
    ]
    sys.exit("\n".join(found) or None)
