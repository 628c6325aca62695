"""Run a project: read it, scan it, and write its result files."""

import os
import re
import secrets
import time
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from compat.core.files import FileError, PathLike
from compat.core.messages import Positions, listed, parts_of, warn
from compat.core.workers import Cluster
from compat.io.writers import check_targets, write_all
from smerc_py.project.design import read_design
from smerc_py.project.output.findings import Findings
from smerc_py.project.output.saving import ResultFiles, Writers
from smerc_py.project.parameters import Parameters
from smerc_py.project.study import read_study
from smerc_py.project.translation import KEY_OF, translate

if TYPE_CHECKING:
    from smerc_py.methods.model_scan.result import ModelScan

Setting = str | float | bool | PathLike | Sequence[float]

_BESIDE_THE_POINT = re.compile("^No cylinder|^No significant|have a gap between")
"""The scan's warnings that the main text replaces, or that only the long first period causes."""
_LEAST_LISTED = 0.001
"""The least statistic of a further cluster. It matters only where there are no replicates."""


def run_project(
    path: PathLike,
    *,
    seed: int | None = None,
    write: bool = True,
    cl: Cluster = None,
    **keys: Setting,
) -> "ModelScan":
    """Run a SaTScan project as it is, and write the result files that it asks for.

    Parameters
    ----------
    path : str or path
        The parameter file, of version 7 to 10.3. The paths in it start from its folder.
    seed : int, optional
        The seed of the replicates. By default it is 1, so a project always gives the same result.
        The global stream is left alone.
    write : bool
        Whether to write the result files.
    cl : int, Executor or dask.distributed.Client, optional
        The number of threads, or other workers; by default ``NumberParallelProcesses``. The result
        never depends on it.
    **keys
        Keys that override those of the file, such as ``MonteCarloReps=9999``. True and False
        stand for y and n.

    Returns
    -------
    ModelScan
        All clusters that the project lists, significant or not. The regions are sorted by their
        ids as text, which are the result's ``labels``.

    Raises
    ------
    FileError
        A key or an input is at fault, or the project asks for what is not supported. The message
        names the keys. No file is then written.

    Notes
    -----
    The clusters and their statistics are SaTScan's. The replicates come from another random stream,
    so the p-values agree within Monte Carlo error. A file in the way that another program wrote is
    kept under another name. Nothing is mailed or launched, whatever the file says.

    References
    ----------
    Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics - Theory and
    Methods, 26, 1481-1496.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> files = {
    ...     "a.cas": "Ash 30\\nElm 6\\nOak 8",
    ...     "a.pop": "Ash 2000 900\\nElm 2000 1000\\nOak 2000 800",
    ...     "a.geo": "Ash 40.1 -74\\nElm 40.2 -74\\nOak 40.4 -74",
    ...     "a.prm": "[Input]\\nCaseFile=a.cas\\nPopulationFile=a.pop\\nCoordinatesFile=a.geo",
    ... }
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name, text in files.items():
    ...         _ = pathlib.Path(folder, name).write_text(text)
    ...     result = run_project(f"{folder}/a.prm", PrecisionCaseTimes=0, ResultsFile="a.txt")
    >>> result.clusters[0].labels, round(result.clusters[0].loglikrat, 6)
    (['Ash'], 11.11326)
    """
    heard: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always") as heard:
            project = Project(path, keys, write)
            result, findings = project.scan(seed, cl)
            writers = project.prepare_files(findings, [str(own.message) for own in heard])
    finally:
        for own in heard:
            warn(str(own.message), own.category)
    write_all(writers, project.study.files)
    return result


class Project:
    """A project that has been read and checked. ``files`` is None if none is to be written."""

    def __init__(self, path: PathLike, overrides: Mapping[str, object], write: bool = True) -> None:
        self._started = time.time()
        parameters = Parameters(path, overrides)
        self.study = read_study(parameters, read_design(parameters))
        self._arguments = translate(self.study)
        self.files = ResultFiles.plan(self.study) if write else None

    def check_outputs(self, further: Sequence[PathLike]) -> None:
        """Refuse further outputs that would clash with the project's own."""
        check_targets([*(self.files.paths if self.files else ()), *further], self.study.files)

    def scan(self, seed: int | None, cl: Cluster) -> "tuple[ModelScan, Findings]":
        """Return the scan's result, and what the result files are to show."""
        from smerc_py.methods.model_scan.scan import model_scan
        from smerc_py.project.differences import warn_of_differences
        from smerc_py.project.outcome import collect_findings

        parameters, arguments = self.study.parameters, self._arguments
        if seed is None:
            drawn = parameters.flag("RandomlyGenerateSeed")
            seed = secrets.randbelow(1_000_000) if drawn else parameters.whole("RandomSeed")
        if cl is None:
            cl = min(parameters.whole("NumberParallelProcesses"), os.cpu_count() or 1) or None
        try:
            with warnings.catch_warnings(record=True, action="always") as heard:
                result = model_scan(**arguments, rng=seed, cl=cl)
        except ValueError as error:
            raise self._reword(error) from None
        for own in heard:
            if not _BESIDE_THE_POINT.search(str(own.message)):
                warn(self._reword_warning(own.message), own.category)
        if self._lists_one_cluster():
            del result.clusters[1:]
        result.clusters[1:] = [c for c in result.clusters[1:] if c.test_statistic >= _LEAST_LISTED]
        findings = collect_findings(self.study, result, arguments, seed)
        warn_of_differences(findings, result)
        return result, findings

    def prepare_files(self, findings: Findings, warned: Sequence[str]) -> Writers:
        """Return a writer for each result file."""
        return self.files.prepare(findings, warned, self._started) if self.files else {}

    def _lists_one_cluster(self) -> bool:
        if "iterations" in self._arguments:
            return bool(self._arguments["iterations"] == 1)
        hierarchical = self.study.parameters.flag("ReportHierarchicalClusters")
        return not hierarchical and "gini" not in self._arguments

    def _reword_warning(self, message: Warning | str) -> str:
        """Name regions by their ids, and say how a project leaves periods out."""
        ids = self.study.locations.ids
        text = "".join(
            listed("id", (ids[i] for i in part.positions))
            if isinstance(part, Positions)
            else str(part)
            for part in parts_of(message)
        )
        hint = " The columns are the periods from StartDate to EndDate." * ("columns" in text)
        return f"{self.study.parameters.file.name}: {text}{hint}"

    def _reword(self, error: ValueError) -> FileError:
        """Say which keys stand behind the arguments that a message of the scan names."""
        parameters, words = self.study.parameters, re.findall(r"\w+", str(error))
        named = [f"{own} is {parameters.pair(key)}" for own, key in KEY_OF.items() if own in words]
        kind = " and ".join(map(parameters.pair, ("AnalysisType", "ModelType")))
        here = f" Here {'; '.join(named)}." if named else ""
        return FileError(f"{parameters.file.name} cannot be scanned with {kind}: {error}{here}")
