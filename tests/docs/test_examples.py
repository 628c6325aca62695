"""Run the Python examples of the README and of every page, in order, as a reader would."""

import doctest
import re
import shutil
import warnings
from pathlib import Path

import pytest

import compat
from compat.datasets.smerc_files import DataUnavailableError
from r_reference import RUnavailableError
from r_reference.cases.inputs import MissingDataError

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if BLOCK.search(page.read_text(encoding="utf-8"))
]


def run_examples(page):
    text = page.read_text(encoding="utf-8")
    names = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start(2))
        if block[1] == "python":
            exec(compile("\n" * line + block[2], str(page), "exec"), names)
        else:
            test = doctest.DocTestParser().get_doctest(block[2], names, page.name, str(page), line)
            doctest.DebugRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(
                test, clear_globs=False
            )
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, request):
    import matplotlib.pyplot as plt

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    try:
        with compat.options(), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            run_examples(page)
    except (RUnavailableError, DataUnavailableError, MissingDataError) as error:
        if isinstance(error, RUnavailableError) and request.config.getoption("live"):
            raise
        pytest.skip(str(error))
    finally:
        plt.close("all")


@pytest.mark.parametrize(
    ("block", "error"),
    [("python\nx / 0", ZeroDivisionError), ("pycon\n>>> x\n2", doctest.DocTestFailure)],
)
def test_a_broken_example_fails(block, error, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```python\nx = 1\n```\n\n```{block}\n```\n")
    with pytest.raises(error):
        run_examples(page)
