#!/usr/bin/env python3
"""Runs a Python app and records which function each call reached, as ground truth for static results.

    tracer.py APP_DIR > truth.json      (Python 3.11; runs APP_DIR/main.py, with APP_DIR/.venv where there is one)

The output is {"calls": {"FILE:LINE": ["FILE:LINE", ...]}, "files": [the files that the run loaded]}. Only files in
APP_DIR count, named relative to it. A call is at the line where its expression starts (in a chain of methods, the
chain's first line), and a function at the line of its `def` or `lambda`, not of its decorators.

Only explicit call expressions count, wherever they stand. Their callees are:
  - the function called, be it a generator or a coroutine, bare or behind `partial` or `contextmanager`;
  - for `C()`, `__new__`, `__init__` and a dataclass's `__post_init__`, or else the metaclass's own `__call__`;
  - for an instance, `__call__`;
  - callbacks that a built-in or a standard-library function runs directly, that is, with at most one frame of the
    standard library in between. Those of a lazy `map` or `filter` belong to the call that consumes it.

Left out as callees: module bodies, class bodies, comprehensions and generator resumptions; implicit calls
(properties, operators, iteration, `with`, decorator application, class creation, finalisers), also where a built-in
makes them, as `len(x)` and `getattr(x, name)` do; and calls to, from or through generated code.
"""
import ast
import builtins
import contextlib
import dis
import functools
import gc
import inspect
import json
import os
import runpy
import sys
import threading
import weakref
from collections.abc import Iterator
from importlib.abc import SourceLoader
from importlib.machinery import SourceFileLoader
from types import CodeType, FrameType, FunctionType, MethodType
from typing import Any

Place = tuple[str, int]

ROOT = os.path.join(os.path.realpath(sys.argv[1]), "")
STANDARD = (os.path.join(os.path.dirname(os.__file__), ""), "<frozen ")
ENVIRONMENT = {"PYTHONHASHSEED": "0", "LC_ALL": "C.UTF-8", "TZ": "UTC"}
EXPLICIT = 1_000_000  # As an end column, tells written calls from those that the compiler adds.
CALL_OPCODES = {"PRECALL", "CALL", "CALL_FUNCTION_EX"}
CALL_METHODS = {"__new__", "__init__", "__post_init__", "__call__"}
RESUMABLE = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR

files: dict[str, str] = {}
named: set[tuple[Place, Place]] = set()  # The callee expression gave this function.
entered: set[tuple[Place, Place]] = set()  # This function started during the call.


class Instrument(ast.NodeTransformer):
    """Turns `f(x)` into `_trace_callee(file, line, f)(x)`, and moves decorators to the line of their definition."""

    def __init__(self, file: str) -> None:
        self.file = file

    def visit_Call(self, node: ast.Call) -> ast.Call:
        self.generic_visit(node)
        arguments = [ast.Constant(self.file), ast.Constant(node.lineno), node.func]
        node.func = ast.copy_location(ast.Call(ast.Name("_trace_callee", ast.Load()), arguments, []), node)
        node.end_col_offset = EXPLICIT
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef) -> ast.AST:
        self.generic_visit(node)
        node.decorator_list = [ast.BoolOp(ast.Or(), [ast.Constant(None), each]) for each in node.decorator_list]
        return node

    visit_AsyncFunctionDef = visit_ClassDef = visit_FunctionDef


def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
    if not loader.path.startswith(ROOT):
        return SourceLoader.get_code(loader, name)
    file = files[loader.path] = os.path.relpath(loader.path, ROOT)
    tree = Instrument(file).visit(ast.parse(loader.get_data(loader.path), loader.path))
    return compile(ast.fix_missing_locations(tree), loader.path, "exec", dont_inherit=True)


def place_of(function: Any) -> Place | None:
    kind = type(function)
    if kind in (MethodType, classmethod, staticmethod):
        return place_of(function.__func__)
    if kind is functools.partial:
        return place_of(function.func)
    if kind is not FunctionType:
        return None
    code = function.__code__
    if code.co_filename == contextlib.__file__:
        return place_of(getattr(function, "__wrapped__", None))
    return (files[code.co_filename], code.co_firstlineno) if code.co_filename in files else None


def on_callee(file: str, line: int, callee: Any) -> Any:
    if place := place_of(callee):
        named.add(((file, line), place))
    return callee


@functools.cache
def call_offsets(code: CodeType) -> set[int]:
    offsets, calling = set(), False
    for step in dis.get_instructions(code, show_caches=True):
        if step.opname != "CACHE":
            is_marked = step.positions is not None and step.positions.end_col_offset == EXPLICIT
            calling = (is_marked or code.co_filename not in files) and step.opname in CALL_OPCODES
        if calling:
            offsets.add(step.offset)
    return offsets


def is_calling(frame: FrameType) -> bool:
    return frame.f_lasti in call_offsets(frame.f_code)


def is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__") and name not in CALL_METHODS


def is_function(code: CodeType) -> bool:
    """Whether a frame of this code means that an ordinary function was just called."""
    is_body = not code.co_flags & inspect.CO_OPTIMIZED or code.co_name.endswith("comp>")
    return not (is_body or code.co_flags & RESUMABLE or is_special(code.co_name))


def is_standard(code: CodeType) -> bool:
    return code.co_filename.startswith(STANDARD) or code.co_qualname.startswith("__create_fn__.")  # Of dataclasses.


def is_finaliser(frame: FrameType) -> bool:
    """Whether the frame was given a dead weak reference, as the callback of one is."""
    names = frame.f_code.co_varnames[: frame.f_code.co_argcount]
    arguments = (value for name, value in frame.f_locals.items() if name in names)
    return any(issubclass(type(each), weakref.ref) and weakref.ref.__call__(each) is None for each in arguments)


def on_enter(frame: FrameType, _event: str, _argument: object) -> None:
    code, caller = frame.f_code, frame.f_back
    if code.co_filename not in files or not caller or not is_function(code):
        return
    outermost = frame
    if is_standard(caller.f_code) and is_function(caller.f_code) and is_calling(caller):
        outermost, caller = caller, caller.f_back
    if caller and caller.f_code.co_filename in files and is_calling(caller) and not is_finaliser(outermost):
        site = files[caller.f_code.co_filename], caller.f_lineno
        entered.add((site, (files[code.co_filename], code.co_firstlineno)))


def members() -> Iterator[tuple[str, Any]]:
    for value in gc.get_objects():
        if issubclass(type(value), type):
            yield from list(vars(value).items())


def implicit_functions() -> set[Place | None]:
    """The accessors of properties, and the functions that serve as special methods under any name."""
    implicit: set[Place | None] = set()
    explicit: set[Place | None] = set()
    for name, member in members():
        if issubclass(type(member), property):
            implicit.update(map(place_of, (member.fget, member.fset, member.fdel)))
        elif name in CALL_METHODS:
            explicit.add(place_of(member))
        elif isinstance(name, str) and is_special(name):
            implicit.add(place_of(member))
    return implicit - explicit


def run() -> None:
    sys.argv = [ROOT + "main.py"]
    sys.path.insert(0, ROOT)
    os.chdir(ROOT)
    setattr(builtins, "_trace_callee", on_callee)
    setattr(SourceFileLoader, "get_code", get_code)
    gc.disable()  # Collections would run finalisers at arbitrary places.
    threading.settrace(on_enter)
    sys.settrace(on_enter)
    try:
        runpy.run_module("main", run_name="__main__", alter_sys=True)
    except SystemExit as ending:
        if ending.code:
            raise
    finally:
        sys.settrace(None)


def main() -> None:
    if not sys.flags.safe_path or any(os.environ.get(name) != value for name, value in ENVIRONMENT.items()):
        python = ROOT + ".venv/bin/python" if os.path.isdir(ROOT + ".venv") else sys.executable
        os.execve(python, [python, "-BPs", __file__, ROOT], ENVIRONMENT)
    if sys.version_info[:2] != (3, 11):
        sys.exit("tracer.py needs Python 3.11")
    with os.fdopen(os.dup(1), "w") as output:
        os.dup2(2, 1)
        run()
        edges, implicit = set(named), implicit_functions()
        edges.update(edge for edge in entered if edge[1] not in implicit)
        calls: dict[str, list[str]] = {}
        for site, callee in sorted(edges):
            calls.setdefault("%s:%d" % site, []).append("%s:%d" % callee)
        print(json.dumps({"calls": calls, "files": sorted(files.values())}), file=output)
    sys.stdout.flush()
    os._exit(0)  # The app's finalisers would outlive `_trace_callee`.


if __name__ == "__main__":
    main()
