"""`make mutate`: runs mutmut on a copy of the rules, and fails if the tests kill too few.

Arguments go to `mutmut run`, such as `--max-children 1` or `'*.rules.wider.*'`.
"""

import ast
import gc
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

LEAST_KILLED = 0.9
ROOT = Path(__file__).resolve().parents[1]
COPY = ROOT / "mutants"
_RULES = "tnuos_pipeline.rules."
_VERDICTS = {0: "survived", 1: "killed", 33: "reached by no test"}


def undecorated(source):
    """`@stage(...) def f` becomes `f = stage(...)(f)`, as mutmut skips a decorated function."""
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        for mark in reversed(node.decorator_list) if isinstance(node, ast.FunctionDef) else ():
            lines[mark.lineno - 1 : mark.end_lineno] = [""] * (mark.end_lineno - mark.lineno + 1)
            applied = f"{node.name} = {ast.unparse(mark)}({node.name})\n"
            lines[node.end_lineno - 1] += " " * node.col_offset + applied
    return "".join(lines)


def copy_project():
    shutil.rmtree(COPY, ignore_errors=True)
    for name in ("tnuos_pipeline", "data", "sql", "tests"):
        shutil.copytree(ROOT / name, COPY / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", COPY)
    for path in (COPY / "tnuos_pipeline/rules").rglob("*.py"):
        path.write_text(undecorated(path.read_text("utf-8")), "utf-8")


def section_of(mutant):
    return mutant.removeprefix(_RULES).split(".")[0]


def _killers():
    """The file of tests that have killed a mutant of the function under test, if there is one."""
    function = os.environ.get("MUTANT_UNDER_TEST", "").rpartition("__mutmut_")[0]
    return Path("killers", function) if function else None


def pytest_load_initial_conftests(args):
    """As pytest's plugin: a mutant faces the tests of its own section, and the published examples.

    Nearly every test passes through the capacity and ALF rules, and to run them all for each
    survivor would take hours. Tests that killed its neighbours go first.
    """
    if not (path := _killers()):
        return
    section = section_of(path.name)
    own = (f"tests/rules/{section}/", f"tests/rules/test_{section}.py", "tests/published/")
    reaching = [each for each in args if "::" in each]
    tests = [each for each in reaching if each.startswith(own)] or reaching
    killers = path.read_text("utf-8").splitlines() if path.exists() else []
    latest = {test: -place for place, test in enumerate(killers, 1)}
    tests.sort(key=lambda test: latest.get(test, 0))
    args[:] = [*(each for each in args if "::" not in each), *tests]
    gc.disable()


def pytest_runtest_logreport(report):
    if report.failed and (path := _killers()):
        path.parent.mkdir(exist_ok=True)
        with path.open("a", encoding="utf-8") as stream:
            stream.write(f"{report.nodeid}\n")


def verdicts():
    """Only a failed test kills: a mutant that hangs or crashes counts against the score."""
    return {
        mutant: _VERDICTS.get(status, "hung or crashed")
        for path in sorted(COPY.rglob("*.py.meta"))
        for mutant, status in json.loads(path.read_text("utf-8"))["exit_code_by_key"].items()
        if status is not None
    }


def score(name, results):
    counts = Counter(results)
    killed, total = counts.pop("killed", 0), len(results)
    others = "".join(f", {count} {verdict}" for verdict, count in counts.items())
    print(f"{name}: {killed} of {total} killed ({killed / total:.1%}){others}")
    return killed / total


def main():
    copy_project()
    one_thread = {"POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [Path(sys.executable).with_name("mutmut"), "run", *sys.argv[1:]]
    subprocess.run(command, cwd=COPY, env=os.environ | one_thread, check=True)
    results = verdicts()
    for section in sorted(set(map(section_of, results))):
        score(section, [each for mutant, each in results.items() if section_of(mutant) == section])
    if score("All", list(results.values())) < LEAST_KILLED:
        sys.exit(f"That is under {LEAST_KILLED:.0%}. In mutants/, `mutmut results` lists the rest.")


if __name__ == "__main__":
    main()
