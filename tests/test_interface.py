"""What is public stays public, and the manual names all of it."""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import interface

TESTS = Path(__file__).parent


@cache
def present():
    """From a process of its own, since other tests register formulations and back ends."""
    code = "import interface; print(*interface.present(), sep='\\n')"
    run = subprocess.run([sys.executable, "-c", code], cwd=TESTS, capture_output=True, text=True, check=True)
    return set(run.stdout.splitlines())


def test_nothing_public_is_gone():
    assert sorted(interface.recorded() - present()) == []


def test_everything_public_is_recorded():
    assert sorted(present() - interface.recorded()) == [], "if they are meant, run tests/interface.py"


def test_the_manual_names_everything_public():
    manual = " ".join(path.read_text(encoding="utf-8") for path in TESTS.parent.glob("docs/*.md"))
    words = {*re.findall(r"[\w-]+", manual), *re.findall(r"\w+", manual)}
    names = {line: re.findall(r"[\w-]+", re.sub(r" at \d+\)$", "", line))[-1] for line in present()}
    assert sorted(line for line, name in names.items() if name not in words) == []
