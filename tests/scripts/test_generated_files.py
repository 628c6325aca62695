import subprocess
import sys

import pytest
import write_docs
import write_stubs
from manual import api, parity

TYPED = """
import dcluster_py as dcluster
import smerc_py as smerc
from compat import set_seed

reveal_type(smerc.scan.test)
reveal_type(smerc.scan_test)
reveal_type(smerc.scan.sim.adj)
reveal_type(smerc.scan_sim_adj)
reveal_type(dcluster.opgam.iscluster.default)
reveal_type(dcluster.opgam_iscluster_default)
reveal_type(smerc.set.seed)
reveal_type(set_seed)
smerc.scan.tset
smerc.scan.test([], [], [], nsmi=9)
dcluster.opgam([]); smerc.scan.sim(nsim="9")
"""


def test_stubs_are_current():
    for path, text in write_stubs.stubs().items():
        assert path.read_text(encoding="utf-8") == text, "Run: python scripts/write_stubs.py"


def test_mypy_sees_both_spellings_with_their_signatures(tmp_path):
    pytest.importorskip("mypy")
    script = tmp_path / "user.py"
    script.write_text(TYPED)
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--follow-imports=silent",
        "--no-error-summary",
        script,
    ]
    lines = subprocess.run(
        command, cwd=write_stubs.ROOT, capture_output=True, text=True
    ).stdout.splitlines()
    types = [line.split("Revealed type is ")[1] for line in lines if "Revealed type" in line]
    assert len(types) == 8, lines
    assert types[::2] == types[1::2]
    assert "ubpop" in types[0]
    assert "idxorder" in types[4]
    errors = [line for line in lines if ": error:" in line]
    assert len(errors) == 3, errors
    assert all(word in line for word, line in zip(["tset", "nsmi", "nsim"], errors, strict=True))


@pytest.mark.parametrize("name", write_docs.PAGES)
def test_generated_pages_are_current(name):
    written = (write_docs.ROOT / "docs" / name).read_text(encoding="utf-8")
    assert written == write_docs.PAGES[name](), "Run: python scripts/write_docs.py"


def test_the_parity_page_counts_the_present_cases():
    written = (write_docs.ROOT / "docs" / "parity.md").read_text(encoding="utf-8")
    counts = {function: len(cases) for function, cases in parity.listing().items()}
    assert parity.counts_on(written) == counts, "Run: python scripts/write_docs.py --parity"


def test_a_docstring_becomes_markdown():
    docstring = (
        "Do ``it``.\n\nParameters\n----------\nx : int\n    One\n    number.\n\n"
        "Examples\n--------\n>>> 1\n1"
    )
    assert api.markdown(docstring).split("\n\n") == [
        "Do `it`.",
        "**Parameters**",
        "- `x` (int): One number.",
        "**Examples**",
        "```pycon\n>>> 1\n1\n```",
    ]
