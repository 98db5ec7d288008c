"""Scores isopath's call graphs of Python programs against recorded runs.

    python3 benches/python/run.py [APP…]
    python3 benches/python/run.py --suite FOLDER

APP is a folder in apps/ or held-out/; the default is all of them. Each is installed and traced once, under target/bench/python,
which takes Python 3.11. A suite has programs beside their NAME.truth.json. ISOPATH names the binary.
It fails if the mean recall or precision is under its floor.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean

HERE = Path(__file__).resolve().parent
OUTPUT = HERE.parent.parent / "target/bench/python"
ISOPATH = Path(os.environ.get("ISOPATH", HERE.parent.parent / "target/release/isopath")).resolve()
APP_RECALL, SUITE_RECALL, PRECISION = 0.90, 0.97, 0.88


def truth_of(app: Path) -> Path:
    return app.with_name(f"{app.name}.truth.json")


def install(source: Path) -> Path:
    """Compiled extensions are removed, so that each package takes its pure-Python path."""
    app = OUTPUT / source.name
    if not truth_of(app).exists():
        shutil.copytree(source, app, dirs_exist_ok=True)
        subprocess.run([sys.executable, "-m", "venv", "--clear", "--without-pip", app / ".venv"], check=True)
        pip = [sys.executable, "-m", "pip", "--python", str(app / ".venv/bin/python"), "install", "--quiet", "--no-deps"]
        flags = ["--no-compile", "--disable-pip-version-check", "--root-user-action", "ignore", "--only-binary", ":all:"]
        subprocess.run([*pip, *flags, "--requirement", app / "requirements.txt"], check=True)
        for extension in app.rglob("*.so"):
            extension.unlink()
        traced = subprocess.run([sys.executable, HERE / "tracer.py", app], check=True, capture_output=True)
        truth_of(app).write_bytes(traced.stdout)
    return app


def measure(app: Path) -> dict[str, float]:
    graph, start = OUTPUT / f"{app.name}.graph.json", time.monotonic()
    with graph.open("wb") as file:
        child = subprocess.Popen([ISOPATH, "callgraph", "main.py", "--format", "jelly", "--no-cache"], cwd=app, stdout=file)
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{app}: isopath failed")
    cost = {"seconds": time.monotonic() - start, "megabytes": usage.ru_maxrss / 1024}
    scored = subprocess.run([sys.executable, HERE / "score.py", truth_of(app), graph], check=True, capture_output=True)
    return {**json.loads(scored.stdout), **cost}


def run_suite(folder: Path) -> bool:
    scores = [measure(app) for app in sorted(folder.resolve().iterdir()) if truth_of(app).exists()]
    hits, edges = (sum(score[column] for score in scores) for column in ("hits", "edges"))
    print(f"{hits} of {edges} edges are found, in {len(scores)} programs")
    return hits >= SUITE_RECALL * edges > 0


def run_apps(names: list[str]) -> bool:
    sources = {source.name: source for group in ("apps", "held-out") for source in sorted((HERE / group).iterdir())}
    if unknown := set(names) - set(sources):
        sys.exit(f"no such app: {', '.join(sorted(unknown))}")
    print("| App | Recall | Precision | Pooled | Seconds | MB |\n|---|--:|--:|--:|--:|--:|")
    scores = []
    for name in names or sources:
        scores.append(measure(install(sources[name])))
        row = "{recall:.3f} | {precision:.3f} | {pooled_precision:.3f} | {seconds:.1f} | {megabytes:.0f}"
        print(f"| {name} | {row.format(**scores[-1])} |", flush=True)
    recall, precision = (mean(score[column] for score in scores) for column in ("recall", "precision"))
    print(f"| mean | {recall:.3f} | {precision:.3f} | | | |")
    return recall >= APP_RECALL and precision >= PRECISION


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("apps", nargs="*", metavar="APP")
    parser.add_argument("--suite", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    OUTPUT.mkdir(parents=True, exist_ok=True)
    sys.exit(0 if (run_suite(arguments.suite) if arguments.suite else run_apps(arguments.apps)) else 1)


if __name__ == "__main__":
    main()
