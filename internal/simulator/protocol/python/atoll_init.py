"""Drafts a job file from a function's signature: python atoll_init.py FILE FUNCTION DRAFT.

It runs in the job file's folder. It imports FILE, but never calls the function.
"""

from __future__ import annotations

import ast
import inspect
import json
import math
import os
import re
import sys
from typing import Any, Callable, Union

from atoll_call import Misuse, load, report

SEEDS = ("seed", "random_seed", "random_state")
GUESS = "a guessed range"


def written(value: object) -> str:
    """Writes a value in YAML's flow style."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{written(k)}: {written(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(written, value)) + "]"
    if isinstance(value, str) and re.fullmatch(r"(?i)(?!null$)[a-z_][\w./]*(:\w+)?", value):
        return value
    return json.dumps(value, ensure_ascii=False)


def annotation(parameter: inspect.Parameter, function: Callable[..., object]) -> Any:
    hint = parameter.annotation
    if isinstance(hint, str):
        try:
            hint = eval(hint, getattr(inspect.unwrap(function), "__globals__", {}))
        except Exception:  # it names what only a type checker imports
            return parameter.empty
    if getattr(hint, "__origin__", None) is Union or type(hint).__name__ == "UnionType":
        return float if float in hint.__args__ else hint.__args__[0]
    return hint


def guess(kind: type, default: float | None) -> dict[str, Any]:
    """Returns a range around a default."""
    if kind is int:
        middle = 5 if default is None else default
        return {"min": 1 if middle > 0 else 2 * middle, "max": max(2 * middle, 10)}
    if not default:
        return {"min": -10, "max": 10, "start": 1}  # not 0, by which many functions divide
    low, high = sorted(float(f"{default * factor:.6g}") for factor in (0.1, 10))
    return {"min": low, "max": high, **({"scale": "log"} if default > 0 else {})}


def variable(parameter: inspect.Parameter, hint: Any) -> tuple[dict[str, Any], str] | None:
    """Returns a variable's keys and a remark, or None for a parameter that cannot be searched."""
    default, required = parameter.default, parameter.default is parameter.empty
    start = {} if required else {"start": default}
    if str(getattr(hint, "__origin__", "")).endswith("Literal"):
        options = [option for option in hint.__args__ if option is not None]
        start = start if default in options else {}
        if all(isinstance(option, str) for option in options):
            return {"choices": options, **start}, ""
        if all(type(option) in (int, float) for option in options):
            whole = {"type": "int"} if all(type(option) is int for option in options) else {}
            return {**whole, "values": sorted(options), **start}, ""
    extras = getattr(hint, "__metadata__", ())
    kind = hint.__origin__ if extras else hint
    if kind is parameter.empty:
        kind = float if required or isinstance(default, float) else type(default)
    if kind is bool:
        return {"type": "int", "min": 0, "max": 1, "start": int(default is True)}, "0 is false"
    if kind not in (int, float):
        return None
    keys = {"type": "int"} if kind is int else {}
    known = isinstance(default, (int, float)) and math.isfinite(default)
    for bounds in extras:
        if isinstance(bounds, (tuple, list)) and len(bounds) == 2:
            start = start if known and bounds[0] <= default <= bounds[1] else {}
            return {**keys, "min": bounds[0], "max": bounds[1], **start}, ""
    if parameter.name in SEEDS and required:
        return {"type": "int", "min": 1, "max": 1}, "held; for noise, read ATOLL_SEED instead"
    if parameter.name in SEEDS or not (known or required):
        return None
    return {**keys, **guess(kind, default if known else None), **start}, GUESS


def variables(function: Callable[..., object]) -> list[str]:
    lines = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        found = variable(parameter, annotation(parameter, function))
        if found and parameter.kind != parameter.POSITIONAL_ONLY:
            entry = written({"name": name, **found[0]})
            lines.append(f"  - {entry}  # {found[1]}" if found[1] else f"  - {entry}")
        elif parameter.default is parameter.empty:
            raise Misuse(f"the parameter {name} needs a default: Atoll passes each variable "
                         "by its name, as a float, an int or one of a Literal")
        else:
            lines.append(f"  # {name} keeps its default")
    return lines


def outputs(source: ast.Module, name: str) -> list[str]:
    """Returns the names in the dict or the tuple that a function ends by returning."""
    ends = [f.body[-1] for f in source.body if isinstance(f, ast.FunctionDef) and f.name == name]
    result = ends[-1].value if ends and isinstance(ends[-1], ast.Return) else None
    if isinstance(result, ast.Dict):
        return [str(key.value) for key in result.keys if isinstance(key, ast.Constant)]
    if isinstance(result, ast.Call) and getattr(result.func, "id", "") == "dict":
        return [keyword.arg for keyword in result.keywords if keyword.arg]
    if isinstance(result, ast.Tuple):
        return [getattr(item, "id", f"output{i + 1}") for i, item in enumerate(result.elts)]
    return []


def files(source: ast.Module, path: str) -> list[str]:
    """Returns the files that the source names, and the modules that it imported from beside it."""
    found = {node.value for node in ast.walk(source) if isinstance(node, ast.Constant)}
    named = {f for f in found if isinstance(f, str) and not os.path.isabs(f) and os.path.isfile(f)}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__") or ""
        beside = os.path.join(os.path.dirname(path), *name.split("."))
        if file != path and file in (beside + ".py", os.path.join(beside, "__init__.py")):
            named.add(relative(file))
    return sorted(named)


def relative(path: str) -> str:
    return os.path.relpath(os.path.realpath(path)).replace(os.sep, "/")


def draft(path: str, name: str) -> list[str]:
    listed = variables(load(path, name))
    count = sum(line.startswith("  -") for line in listed)
    if count == 0:
        raise Misuse(f"{name} has no parameter that is a float, an int or a Literal")
    with open(path, "rb") as file:
        source = ast.parse(file.read())
    lines = ["objective:", f"  python: {written(relative(path) + ':' + name)}"]
    if needed := files(source, path):
        lines.append(f"  files: {written(needed)}")
    goal, *others = outputs(source, name) or ["value"]
    if others:
        recorded = written({other: {} for other in others})
        lines.append(f"  outputs: {recorded}  # recorded, unless a constraint has that name")
    aim = "minimize" if goal == "value" else written({goal: "minimize"})
    return lines + [
        "  # residuals: 100  # if it returns so many differences from measurements",
        "  # noisy: true     # if the same point can give another result",
        "  # timeout: 10m    # a call that takes longer has failed",
        "", "variables:", *listed,
        "", f"goal: {aim}  # or maximize",
        f"stop: {{evaluations: {100 * (count + 1)}}}",
        "concurrency: slots  # keep every slot busy; a number gives the same answer on any machine",
        "seed: 1",
    ]


def main(path: str, name: str, target: str) -> None:
    try:
        lines = draft(path, name)
    except Misuse as error:
        sys.exit(str(error))
    except BaseException as error:
        report(error)
        sys.exit(1)
    with open(target, "w", encoding="utf-8") as file:
        file.write("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
