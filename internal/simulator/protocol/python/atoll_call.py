"""Calls a function for Atoll: python atoll_call.py FILE FUNCTION.

Each line of input asks for one call, and a marked line of output answers it. Both streams are moved
out of the function's reach before its file is imported. This runs on Python 3.8 and later.
"""

from __future__ import annotations

import faulthandler
import functools
import importlib.machinery
import importlib.util
import io
import json
import os
import sys
import traceback
from collections.abc import Iterable, Mapping, Set
from typing import Any, BinaryIO, Callable, SupportsFloat

MARK = b"\natoll-answer "


class Misuse(Exception):
    """A fault that a traceback would not explain."""


@functools.lru_cache(maxsize=None)
def load(path: str, name: str) -> Callable[..., object]:
    """Imports a file as a script beside it would, and returns its function."""
    sys.dont_write_bytecode = True  # the folder may be one that workers compare
    folder, file = os.path.split(path)
    if sys.path[0] != folder:
        sys.path.insert(0, folder)
    stem = os.path.splitext(file)[0]
    if stem in sys.modules:  # as for a file called random.py
        stem += "_model"
    loader = importlib.machinery.SourceFileLoader(stem, path)
    spec = importlib.util.spec_from_file_location(stem, path, loader=loader)
    assert spec is not None
    module = sys.modules[stem] = importlib.util.module_from_spec(spec)
    sys.argv = [path]
    try:
        loader.exec_module(module)
        function: Callable[..., object] | None = getattr(module, name, None)
        if not callable(function):
            raise Misuse(f"{file} has no function {name}")
    except BaseException:
        del sys.modules[stem]
        raise
    return function


def flatten(result: Any) -> list[float]:
    """Returns the numbers in a scalar, an array, or any nesting of sequences."""
    if type(result) in (float, int):  # ahead of the slow checks
        return [float(result)]
    if hasattr(result, "tolist"):
        result = result.tolist()
    if isinstance(result, Iterable) and not isinstance(result, (str, bytes, Mapping, Set)):
        return [number for item in result for number in flatten(item)]
    if isinstance(result, complex) or not isinstance(result, SupportsFloat):
        kind = "None" if result is None else f"a {type(result).__name__}"
        raise Misuse(f"the function returned {kind} in place of a number")
    return [float(result)]


def arrange(result: object, outputs: list[dict[str, Any]]) -> list[float]:
    """Returns the numbers of a result in the order of the outputs."""
    if not isinstance(result, Mapping):
        return counted(flatten(result), outputs)
    for output in outputs:
        if output["name"] not in result:
            raise Misuse(f"the function returned no {output['name']!r}, only {list(result)}")
    return [number for o in outputs for number in counted(flatten(result[o["name"]]), [o])]


def counted(numbers: list[float], outputs: list[dict[str, Any]]) -> list[float]:
    count = sum(output["count"] for output in outputs)
    if len(numbers) == 1 and numbers[0] != numbers[0]:  # a lone NaN stands for all
        return numbers * int(count)
    if len(numbers) != count:
        names = ", ".join(output["name"] for output in outputs)
        fault = f"the function returned {len(numbers)} numbers in place of {count} ({names})"
        if count == 1:
            fault += f"; if they are residuals, write residuals: {len(numbers)}"
        raise Misuse(fault)
    return numbers


def answer(path: str, name: str, question: dict[str, Any]) -> dict[str, Any]:
    try:
        function = load(path, name)
        os.environ.update(question["environment"])
        numbers = arrange(function(**question["arguments"]), question["outputs"])
        return {"numbers": " ".join(map(repr, numbers))}  # JSON has no NaN or infinity
    except Misuse as error:
        return {"error": str(error)}
    except BaseException as error:  # sys.exit too
        message = f"{type(error).__name__}: {error}"
        return {"error": message, "traceback": report(error), "status": exit_status(error)}


def exit_status(error: BaseException) -> int:
    """Returns the status of sys.exit, or of a program for which subprocess raised, or else 0."""
    status = error.code if isinstance(error, SystemExit) else getattr(error, "returncode", 0)
    return int(status) if isinstance(status, int) and abs(status) < 2**32 else 0


def report(error: BaseException) -> str:
    """Prints a traceback from the user's first frame on, and returns its end."""
    frames, ours = error.__traceback__, os.path.join(os.path.dirname(__file__), "atoll_")
    while frames and frames.tb_frame.f_code.co_filename.startswith((ours, "<frozen")):
        frames = frames.tb_next
    lines = "".join(traceback.format_exception(type(error), error, frames))
    os.write(2, lines.encode(errors="backslashreplace"))
    return lines[-4096:]


def take_channel() -> tuple[BinaryIO, BinaryIO]:
    """Leaves the function, its C libraries and its children no input, and one output for logs."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    return questions, answers


def main(path: str, name: str) -> None:
    questions, answers = take_channel()
    faulthandler.enable()
    for line in questions:
        question = json.loads(line)
        reply = {"id": question["id"], **answer(path, name, question)}
        if "error" in reply:
            reply["error"] = reply["error"].splitlines()[0].rstrip(": ")[:500]
        answers.write(MARK + json.dumps(reply).encode() + b"\n")
        answers.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
