"""Times isopath on Python programs: a call graph beside PyCG's, and edits under `serve` beside a cold check.

    python3 benches/python/speed.py [APP…]

The apps are those of run.py. PyCG is installed under target/bench/python, and gets each file that isopath reads as code.
It fails if the answers after the edits differ from those of a new run.
"""

import ast
import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from run import HERE, ISOPATH, OUTPUT, install

RUNS, EDITS, PEER_SECONDS = 5, 40, 60


def seconds(command: list[str | Path], folder: Path, runs: int = RUNS) -> float:
    times = []
    for _ in range(runs):
        start = time.monotonic()
        # With a timeout of its own, `run` would poll, and add up to 50 ms.
        subprocess.run(["timeout", str(PEER_SECONDS), *command], cwd=folder, check=True, capture_output=True)
        times.append(time.monotonic() - start)
    return median(times)


def install_peer() -> Path:
    home = OUTPUT / "pycg"
    if not (home / "pycg").exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--root-user-action", "ignore"]
        subprocess.run([*pip, "--target", home, "pycg==0.0.8", "setuptools<70"], check=True)
        # Its wheel has the folder in capitals, and its code imports it in lower case.
        (home / "PyCG").rename(home / "pycg")
    return home


def peer_seconds(app: Path, files: list[str]) -> float | None:
    packages = next(app.glob(".venv/lib/*/site-packages"))
    command = ["env", f"PYTHONPATH={install_peer()}", sys.executable, "-m", "pycg", "--package", str(packages)]
    try:
        return seconds([*command, *files], app, runs=3)
    except subprocess.CalledProcessError:
        return None


def with_statement(text: str, choice: random.Random) -> str | None:
    """The text with one more statement, at the start of some function."""
    bodies = [it.body[0] for it in ast.walk(ast.parse(text)) if isinstance(it, ast.FunctionDef)]
    lines = text.split("\n")
    starts = [it for it in bodies if not lines[it.lineno - 1][: it.col_offset].strip() and not hasattr(it, "decorator_list")]
    if not starts:
        return None
    start = choice.choice(starts)
    lines.insert(start.lineno - 1, " " * start.col_offset + f"probe = {{'at': [{start.lineno}]}}; probe['at'].append(len(probe))")
    return "\n".join(lines)


def edit_seconds(app: Path, files: list[str]) -> float:
    def start(folder: Path) -> subprocess.Popen[str]:
        command = [str(ISOPATH), "serve", "main.py", "--deps"]
        return subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def ask(server: subprocess.Popen[str], method: str, **params: object) -> Any:
        assert server.stdin and server.stdout
        print(json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}), file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())["result"]

    choice, texts, times = random.Random(1), dict[str, str](), list[float]()
    with start(app) as edited:
        ask(edited, "check")
        while len(times) < EDITS:
            name = choice.choice(files)
            if text := with_statement(texts.get(name) or (app / name).read_text(), choice):
                texts[name], begun = text, time.monotonic()
                ask(edited, "update", files={name: text})
                ask(edited, "check")
                times.append(time.monotonic() - begun)
        answers = [ask(edited, method) for method in ("check", "callgraph")]
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(app, Path(scratch) / app.name, symlinks=True)
        for name, text in texts.items():
            (copy / name).write_text(text)
        with start(copy) as fresh:
            if answers != [ask(fresh, method) for method in ("check", "callgraph")]:
                sys.exit(f"{app.name}: the answers after the edits differ")
    return median(times)


def main() -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    print("| App | Call graph, s | PyCG ÷ that | Median edit, ms | Edit ÷ a cold `check` |\n|---|--:|--:|--:|--:|")
    for name in sys.argv[1:] or sorted(source.name for source in (HERE / "apps").iterdir()):
        app = install(next(HERE.glob(f"*/{name}")))
        graph: list[str | Path] = [ISOPATH, "callgraph", "main.py", "--format", "jelly", "--no-cache"]
        files = json.loads(subprocess.run(graph, cwd=app, check=True, capture_output=True).stdout)["files"]
        own, peer = seconds(graph, app), peer_seconds(app, files)
        cold, edit = seconds([ISOPATH, "check", "main.py", "--deps", "--no-cache"], app), edit_seconds(app, files)
        ratio = f"{peer / own:.0f}" if peer else "it fails"
        print(f"| {name} | {own:.2f} | {ratio} | {edit * 1000:.0f} | 1/{cold / edit:.0f} |", flush=True)


if __name__ == "__main__":
    main()
