"""Every Python block of the manual runs, in order, in an empty folder."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
CODE = {
    path.name: re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    for path, text in PAGES.items()
}


@pytest.mark.parametrize("page", [page for page, blocks in CODE.items() if blocks])
def test_python_blocks_run(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(CODE[page]), encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!http|#)([^)#\s]+)", re.sub(r"```.*?```", "", PAGES[path], flags=re.DOTALL))
    assert [target for target in targets if not (path.parent / target).exists()] == []
