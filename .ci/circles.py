"""Fails if the modules under one parent import each other in a circle. Tests are left out."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
ROOT = Path(__file__).resolve().parent.parent
SOURCES = [ROOT / "src", *sorted(ROOT.glob("crates/*/src"))]


def module(source: Path, file: Path) -> Module:
    """A module's path, which begins with its crate's folder."""
    parts = (source.parent.name, *file.relative_to(source).with_suffix("").parts)
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


TEXTS = {
    module(source, file): file.read_text().split("mod tests {")[0]
    for source in SOURCES
    for file in source.rglob("*.rs")
}


def imports(owner: Module) -> Iterator[Module]:
    """The whole path of each item of its own crate that a module uses."""
    for prefix, names in re.findall(r"^(?:pub )?use ((?:\w+::)+)\{?([^;}]+)\}?;", TEXTS[owner], re.MULTILINE):
        first, *rest = prefix.split("::")[:-1]
        starts: dict[str, Module] = {"crate": owner[:1], "super": owner[:-1]}
        start = starts.get(first, (*owner, first))
        if start in TEXTS:
            for name in re.findall(r"(?:^|,)\s*(\w+)", names):
                yield (*start, *rest) if name == "self" else (*start, *rest, name)


def home(item: Module) -> Module:
    """The module that defines an item, which another may export again."""
    owner = next(item[:length] for length in range(len(item), -1, -1) if item[:length] in TEXTS)
    sources = [path for path in imports(owner) if path[-1:] == item[len(owner) :][:1] and path != item]
    return home(sources[0]) if sources else owner


def main() -> None:
    uses: defaultdict[Module, set[Module]] = defaultdict(set)
    for owner in (owner for owner in TEXTS if "tests" not in owner):
        for used in map(home, imports(owner)):
            split = next((at for at, (a, b) in enumerate(zip(owner, used, strict=False)) if a != b), None)
            if split is not None:
                uses[owner[: split + 1]].add(used[: split + 1])
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        sys.exit("a circle of imports: " + " <- ".join("::".join(name) for name in error.args[1]))


if __name__ == "__main__":
    main()
