"""The public Python interface as lines of text. `python interface.py` prints them."""

import dataclasses
import inspect

import awaystep


def parameters(name, function):
    """A line for each parameter, with its place if it can be given by place, and its default."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        default = "" if one.default is one.empty else f" = {one.default!r}"
        yield f"{name}({place if one.kind is one.POSITIONAL_OR_KEYWORD else '*'}: {one.name}{default})"


def lines():
    for name in awaystep.__all__:
        item = getattr(awaystep, name)
        yield name
        if name in ("run", "Problem", "Polytope", "Face", "Method", "StepRule", "Family"):
            yield from parameters(name, item)
        if not inspect.isclass(item):
            continue
        fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
        for member in sorted(member for member in {*vars(item), *fields} if not member.startswith("_")):
            yield f"{name}.{member}"
            if inspect.isroutine(function := getattr(item, member, None)):
                yield from parameters(f"{name}.{member}", function)


if __name__ == "__main__":
    print("\n".join(lines()))
