"""Runs generated Python programs, and holds isopath's `must`, `no` and errors against what happened.

    python3 benches/python/oracle.py [PROGRAMS [FIRST_SEED]]

A program grows by random statements, of which those that throw are dropped. ISOPATH names the binary.
"""

import inspect
import itertools
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from types import FrameType
from typing import Any

ISOPATH = Path(os.environ.get("ISOPATH", Path(__file__).parent / "../../target/release/isopath")).resolve()
VARIABLES, STATEMENTS, TRIES = "abcde", 16, 8

PRELUDE = """\
import copy, functools, sys
from dataclasses import dataclass
flag = len(sys.path) > 0
def probe(line, one, other): pass
def same(value): return value
def second(one=None, other=None, *more, **named): return other
def put(target, value): target.x = value
def relay(function):
    def wrapper(*arguments, **named): return function(*arguments, **named)
    return wrapper
class Base:
    shared = None
    def __init__(self, x=None): self.x = x
    def get(self): return self.x
    def me(self): return self
    @relay
    def set(self, x): self.x = x
    @property
    def y(self): return self.x
    @y.setter
    def y(self, value): self.x = value
    @property
    def fresh(self): return Base()
    @classmethod
    def make(cls, x): return cls(x)
class Left(Base):
    def get(self): return super().get()
    def __add__(self, other): return other
    def __enter__(self): return self.x
    def __exit__(self, *details): self.x = None
class Right(Base):
    def get(self): return self
    def __call__(self, value): return value
    def __getitem__(self, key): return self.x
    def __setitem__(self, key, value): self.x = value
    def __iter__(self): yield self.x
class Both(Left, Right): pass
class Proxy:
    def __init__(self, x): self.x = x
    def __getattr__(self, name): return getattr(self.__dict__.get("x"), name)
@dataclass(eq=False)
class Pair:
    x: object
    z: object = None
a, b, c, d, e = Base(), Left(), Right(), Both(), []
"""

# Each # is a variable.
VALUES = """# ; None ; Base(#) ; Left(#) ; Right(x=#) ; Both(#) ; Proxy(#) ; Pair(#, z=#) ; Both.make(#) ; type(#)(#) ; #.x
; #.y ; #.z ; #.fresh ; #.shared ; #.get() ; #.me() ; #.get ; #() ; #(#) ; Base.get(#) ; same(#) ; same(value=#)
; second(#, #) ; second(*#) ; second(**#) ; [#, #] ; (#, #) ; {"other": #, "one": #} ; dict(other=#) ; #[0] ; #[-1]
; #["other"] ; #[1:] ; #.pop() ; #.get("one") ; # + # ; # or # ; # and # ; # if flag else # ; [it for it in #] ; list(#)
; next(iter(#)) ; list(#.values()) ; getattr(#, "x") ; getattr(#, "x" if flag else "z", #) ; vars(#) ; (lambda: #)
; functools.partial(second, #) ; copy.copy(#) ; sorted(#, key=lambda _: 0) ; max(#, key=lambda _: 0) ; list(zip(#, #))"""
ACTIONS = """#.x = @ ; #.y = @ ; #.z = @ ; Base.shared = @ ; #.set(@) ; put(#, @) ; #[0] = @ ; #["other"] = @ ; #.append(@)
; #.insert(0, @) ; #.reverse() ; #.update(one=@) ; setattr(#, "x", @) ; #, # = @ ; #, *# = @ ; # += @ ; del #.x
; #.__dict__["x"] = @"""
HEADS = ["if flag", "if not flag", "for # in #", "if isinstance(#, Left)", "if # is #", "with # as #"]
FRAMES = ["{}"] * 5 + [head + ": {}" for head in HEADS]


def choose(dice: random.Random, table: str) -> str:
    return dice.choice(table.split(";")).strip()


def fill(dice: random.Random, text: str) -> str:
    return "".join(dice.choice(VARIABLES) if letter == "#" else letter for letter in text)


def execute(text: str) -> tuple[set[int], dict[int, bool]]:
    """The lines that ran, and for each probe of two objects whether they were one."""
    lines: set[int] = set()
    probes: dict[int, bool] = {}

    def follow(frame: FrameType, event: str, _: object) -> Any:
        # A `def` in the prelude has its body on the same line.
        if frame.f_code.co_flags & inspect.CO_OPTIMIZED or frame.f_lineno > PRELUDE.count("\n"):
            lines.add(frame.f_lineno)
        if event == "call" and frame.f_code.co_name == "probe":
            line, one, other = (frame.f_locals[name] for name in ("line", "one", "other"))
            if not any(isinstance(it, str | int | None) for it in (one, other)):
                probes[line] = one is other
        return follow

    sys.settrace(lambda frame, event, argument: follow(frame, event, argument) if frame.f_code.co_filename == "main" else None)
    try:
        exec(compile(text, "main", "exec"), {"__name__": "__main__"})
    finally:
        sys.settrace(None)
    return lines, probes


def runs(text: str) -> bool:
    try:
        execute(text)
    except Exception:
        return False
    return True


def generate(seed: int) -> str:
    """After each statement, a probe compares what it touched. Paths to one object come first: they show a wrong `no`."""
    dice, text = random.Random(seed), PRELUDE
    for _ in range(STATEMENTS):
        action = dice.choice(["# = @", choose(dice, ACTIONS)]).replace("@", choose(dice, VALUES))
        # A loop that fills its own list would not end.
        shape = dice.choice(FRAMES).replace("{}", action).replace(" in #: ", " in list(#): ")
        line = next((it for it in (fill(dice, shape) for _ in range(TRIES)) if runs(f"{text}{it}\n")), None)
        if line is None:
            continue
        text += f"{line}\n"
        number = len(text.splitlines()) + 1
        paths = [name + end for name in re.findall(rf"\b[{VARIABLES}]\b", line) for end in ("", ".x", ".z")]
        pairs = list(itertools.combinations(dict.fromkeys(paths), 2))
        probes = [f"probe({number}, {one}, {other})\n" for one, other in dice.sample(pairs, min(len(pairs), TRIES))]
        probes = sorted((it for it in probes if runs(text + it)), key=lambda it: not execute(text + it)[1].get(number))
        text += probes[0] if probes else ""
    return text


def judge(text: str, server: "subprocess.Popen[str]", tally: Counter[str]) -> list[str]:
    def ask(method: str, **params: object) -> Any:
        assert server.stdin and server.stdout
        print(json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}), file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())["result"]

    (ran, probes), lines = execute(text), text.splitlines()
    ask("update", files={"main.py": text})
    errors = [it for it in ask("check")["findings"] if it["severity"] == "error" and it["line"] in ran]
    # The statement after a condition on the same line need not have run.
    wrong = [f"{it['line']}: {it['message']}" for it in errors if not lines[it["line"] - 1].startswith(("if ", "for "))]
    for line, is_same in probes.items():
        first, second = (f"main.py:{line}:{lines[line - 1].rindex(end)}" for end in ",)")
        relation = ask("alias", **{"at": first, "with": second})["relation"]
        tally[relation] += 1
        if relation == ("no" if is_same else "must"):
            wrong.append(f"{line}: {relation}")
    return wrong


def main() -> None:
    count, first = (int(it) for it in [*sys.argv[1:], *["100", "0"][len(sys.argv) - 1 :]])
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "main.py").write_text(PRELUDE)
        command = [str(ISOPATH), "serve", "main.py"]
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
            for seed in range(first, first + count):
                text = generate(seed)
                if wrong := judge(text, server, tally):
                    tally["wrong"] += 1
                    numbered = [f"{number} {line}" for number, line in enumerate(text.splitlines(), 1)]
                    print(f"seed {seed}", *numbered[PRELUDE.count("\n") :], *wrong, sep="\n")
    print(f"{count} programs: {tally['must']} must, {tally['no']} no, {tally['may']} may; {tally['wrong']} have a wrong answer")
    sys.exit(1 if tally["wrong"] or not tally["must"] or not tally["no"] else 0)


if __name__ == "__main__":
    main()
