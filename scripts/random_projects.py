"""Invent SaTScan projects that combine features. The comparison and the tests both use them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import TypeVar

import numpy as np

from compat.core.arrays import Floats
from smerc_py.project.keys import TABLE_STEMS, find_key

T = TypeVar("T")

POISSON, BERNOULLI, PERMUTATION, ORDINAL, EXPONENTIAL, NORMAL, MULTINOMIAL = 0, 1, 2, 3, 4, 5, 7


def write_project(folder: Path, keys: Mapping[str, object], files: Mapping[str, str]) -> Path:
    """Write ``run.prm``, with each key in its section, and its inputs."""
    sections: dict[str, str] = {}
    for name, value in keys.items():
        key = find_key(name)
        section = key.sections[0] if key else "spatial output"
        sections[section] = sections.get(section, f"[{section.title()}]\n") + f"{name}={value}\n"
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in {**files, "run.prm": "".join(sections.values())}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "run.prm"


@dataclass
class RandomProject:
    """The keys and the input files of one project, drawn from a seed."""

    seed: int
    keys: dict[str, object] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._rng = np.random.RandomState(self.seed)  # Its draws never change.
        models = [POISSON] * 7 + [BERNOULLI, PERMUTATION] * 3 + [NORMAL] * 2
        self._model = self._pick([*models, ORDINAL, EXPONENTIAL, MULTINOMIAL])
        self._analysis = self._pick(
            [3, 4] if self._model == PERMUTATION else [1, 3, 4] * 4 + [1, 2, 6]
        )
        self._in_space = self._analysis not in (2, 6)
        self._ids = [self._pick(["", "0", "z"]) + str(i) for i in range(self._whole(12, 40))]
        self.keys |= {"ModelType": self._model, "AnalysisType": self._analysis, "Version": "10.3.2"}
        self.keys |= {"ScanAreas": self._pick([1, 1, 2, 3]), "MonteCarloReps": 0}
        self.keys |= {
            "ResultsFile": "out.txt",
            "PrintAsciiColumnHeaders": "y",
            "LaunchMapViewer": "n",
        }
        self.keys |= {
            stem + form: "y" for stem in TABLE_STEMS.values() for form in ("ASCII", "DBase")
        }
        self._draw_times()
        self._draw_map()
        self._covariates = self._model in (POISSON, PERMUTATION) and self._chance(0.4)
        self._size = self._pick([400, 400, 80])
        self._weighted = self._chance(0.4)
        self._draw_data_set("")
        if self._chance(0.15):
            self._draw_data_set("2")
            self.keys["MultipleDataSetsPurposeType"] = self._whole(
                0, self._model not in (ORDINAL, MULTINOMIAL)
            )
        self._draw_limits()
        if self._in_space:
            self._draw_zones()
        if self._analysis != 1:
            self._draw_durations()
        if self._model == POISSON:
            self._draw_adjustments()

    def write(self, folder: Path) -> Path:
        """Write the project, and return its parameter file."""
        return write_project(folder, self.keys, self.files)

    def _pick(self, choices: Sequence[T]) -> T:
        return choices[self._rng.randint(len(choices))]

    def _chance(self, probability: float) -> bool:
        return bool(self._rng.random() < probability)

    def _whole(self, least: int, most: int) -> int:
        return int(self._rng.randint(least, most + 1))

    def _add_file(self, key: str, rows: Iterable[Iterable[object]]) -> None:
        self.keys[key] = name = f"{key.lower()}.txt"
        self.files[name] = "".join(" ".join(map(str, row)).strip() + "\n" for row in rows)

    def _draw_times(self) -> None:
        precision = self._pick([1, 2, 3, 3, 4] + [0] * 3 * (self._analysis == 1))
        unit, length, count = precision, self._pick([1, 1, 2, 3]), self._whole(8, 20)
        first: object
        if precision == 4:
            first = self._whole(-5, 50)
            self._times = list(map(str, range(first, first + count)))
            last = self._times[-1]
        elif precision == 3:
            unit, length, count = self._pick(
                [(3, 1, count), (3, 7, 5 * count + 9), (2, 1, 29 * count)]
            )
            days = [date(2019, 1, 1) + timedelta(self._whole(0, 700))]
            days += [days[0] + timedelta(i) for i in range(1, count)]
            self._times = [
                day.strftime(self._pick(["%Y/%m/%d", "%Y-%m-%d", "%m/%d/%Y"])) for day in days
            ]
            first, last = f"{days[0]:%Y/%m/%d}", f"{days[-1]:%Y/%m/%d}"
        elif precision == 2:
            months = range(12 - count % 12, 12 * (count // 12 + 1))
            self._times = [f"{2019 + i // 12}/{i % 12 + 1}" for i in months]
            first, last = f"{self._times[0]}/1", f"{self._times[-1]}/31"
        else:
            self._times = [str(2021 - count + i) for i in range(count)] if precision else [""]
            first, last = f"{2021 - count}/1/1", "2020/12/31"
        self.keys |= {"PrecisionCaseTimes": precision, "StartDate": first, "EndDate": last}
        self.keys |= {"TimeAggregationUnits": unit, "TimeAggregationLength": length}

    def _draw_map(self) -> None:
        self._longlat, self._lattice = self._chance(0.5), self._chance(0.2)
        self._points = self._draw_points(len(self._ids))
        if self._chance(0.15):
            self._points[1] = self._points[5]
        self.keys["CoordinatesType"] = int(self._longlat)
        self._add_file("CoordinatesFile", zip(self._ids, *self._points.T, strict=True))
        distances = np.linalg.norm(self._points - self._points[0], axis=1)
        self._orders = np.argsort(np.linalg.norm(self._points[:, None] - self._points, axis=2))
        late = np.arange(len(self._times)) >= 0.7 * (len(self._times) - 1)
        self._hot = np.outer(distances < np.quantile(distances, 0.2), late | (self._analysis == 1))

    def _draw_points(self, count: int) -> Floats:
        points = self._rng.random((count, 2))
        points = points + np.array([40, -75]) if self._longlat else 100 * points
        return np.round(points, (1 if self._longlat else -1) if self._lattice else 4)

    def _draw_data_set(self, suffix: str) -> None:
        rng, ids, times = self._rng, self._ids, self._times
        strata = [("old", "f"), ("old", "m"), ("young", "f")] if self._covariates else [()]
        people = rng.randint(200, 3000, (len(ids), len(strata)))
        shares = people[:, np.newaxis] * rng.uniform(0.5, 2, len(strata)) * np.ones((len(times), 1))
        means = self._size * shares / shares.sum()
        counted = self._model in (POISSON, BERNOULLI, PERMUTATION)
        risk = np.where(self._hot & counted, self._pick([0.3, 2, 3]), 1)[:, :, np.newaxis]

        def draw_rows(
            expected: Floats, more: Callable[[int, int], Sequence[object]]
        ) -> list[Sequence[object]]:
            counts = rng.poisson(expected)
            if self._model == NORMAL and self._weighted:
                counts = np.minimum(counts, 1)
            return [
                (ids[i], counts[i, t, s], times[t], *strata[s], *more(i, t))
                for i, t, s in zip(*np.nonzero(counts), strict=True)
            ]

        def draw_fields(i: int, t: int) -> Sequence[object]:
            shift = 0.9 * self._hot[i, t]
            if self._model == NORMAL:
                return [
                    round(rng.normal(5 + shift), 3),
                    *[round(rng.uniform(0.5, 3), 2)] * self._weighted,
                ]
            if self._model == EXPONENTIAL:
                return [round(0.01 + rng.exponential(5 - 3 * shift), 3), int(self._chance(0.2))]
            return [] if counted else [int(np.clip(rng.normal(2.5 + shift, 1.2), 1, 4))]

        repeats = 1 if counted or len(times) > 1 else 6
        rows = [
            row for _ in range(repeats) for row in draw_rows(means * risk / repeats, draw_fields)
        ]
        self._add_file(f"CaseFile{suffix}", rows)
        if self._model == BERNOULLI:
            self._add_file(f"ControlFile{suffix}", draw_rows(3 * means, draw_fields))
        if self._model == POISSON:
            censuses = self._pick([[times[0] or "2015"], times[:: len(times) // 3 or 1]])
            if self.keys["PrecisionCaseTimes"] != 4 and self._chance(0.5):
                censuses = self._pick(
                    [["2010", "2019", "2020"], ["2018/6", "2020/2"], ["unspecified"]]
                )
            self._add_file(
                f"PopulationFile{suffix}",
                [
                    (ids[i], census or "2015", round(people[i, s] * rng.uniform(0.8, 1.2)), *labels)
                    for i in range(len(ids))
                    for census in censuses
                    for s, labels in enumerate(strata)
                ],
            )

    def _draw_limits(self) -> None:
        if self._chance(0.15):
            self.keys["MinimumCasesInHighRateClusters"] = self._whole(3, 30)
        if self._model in (POISSON, BERNOULLI, PERMUTATION, EXPONENTIAL) and self._chance(0.15):
            self.keys |= {"RiskLimitHighClusters": "y", "RiskThresholdHighClusters": 1.7}
            self.keys |= {"RiskLimitLowClusters": "y", "RiskThresholdLowClusters": 0.55}

    def _draw_zones(self) -> None:
        keys, ids = self.keys, self._ids
        keys["MaxSpatialSizeInPopulationAtRisk"] = self._pick([50, 50, 30, 15])
        kind = self._pick(["circles"] * 9 + ["ellipses", "ellipses", "grid", "neighbours", "sizes"])
        if kind == "ellipses" and not self._longlat:
            keys |= {"SpatialWindowShapeType": 1, "NonCompactnessPenalty": self._whole(0, 2)}
            keys |= {"EllipseShapes": "1.5,2,4", "EllipseAngles": "4,6,9"}
        elif kind == "grid":
            keys["UseGridFile"] = "y"
            self._add_file("GridFile", self._draw_points(15))
        elif kind == "neighbours":
            keys["UseNeighborsFile"] = "y"
            orders = ([i, *(j for j in own if j != i)] for i, own in enumerate(self._orders))
            self._add_file(
                "NeighborsFilename", ([ids[j] for j in own[: self._whole(2, 9)]] for own in orders)
            )
        elif kind == "sizes":
            keys |= {
                "UseMaxCirclePopulationFileOption": "y",
                "MaxSpatialSizeInMaxCirclePopulationFile": 20,
            }
            self._add_file("MaxCirclePopulationFile", ((own, self._whole(1, 9)) for own in ids))
        if kind != "neighbours":
            keys["CriteriaForReportingSecondaryClusters"] = self._pick([0] * 10 + [1, 2, 3, 4, 5])
            if self._chance(0.25):
                keys |= {
                    "UseDistanceFromCenterOption": "y",
                    "MaxSpatialSizeInDistanceFromCenter": 25,
                }
        if self._chance(0.1):
            keys |= {
                "UseReportOnlySmallerClusters": "y",
                "MaxSpatialSizeInPopulationAtRisk_Reported": 10,
            }
        elif self._analysis == 1 and self._model in (POISSON, BERNOULLI) and self._chance(0.15):
            keys |= {
                "IterativeScan": "y",
                "IterativeScanMaxIterations": 3,
                "IterativeScanMaxPValue": 1,
            }
        if self._analysis != 1 and self._model != PERMUTATION and self._chance(0.15):
            keys[self._pick(["IncludePurelySpatial", "IncludePurelyTemporal"])] = "y"

    def _draw_durations(self) -> None:
        keys, length = self.keys, int(str(self.keys["TimeAggregationLength"]))
        keys["MaxTemporalSize"] = self._pick([50, 50, 45, 40])
        if self._chance(0.3):
            keys |= {
                "MaxTemporalSizeInterpretation": 1,
                "MaxTemporalSize": 21 if length == 7 else 3,
            }
        if length == 1 and self._chance(0.2):
            keys["MinimumTemporalClusterSize"] = 2
        daily = (keys["TimeAggregationUnits"], length) == (3, 1) and len(self._times) >= 14
        if self._model == PERMUTATION and daily and self._chance(0.6):
            keys["AdjustForWeeklyTrends"] = "y"

    def _draw_adjustments(self) -> None:
        keys = self.keys
        if self._analysis != 1 and self._chance(0.35) and "IncludePurelyTemporal" not in keys:
            keys["TimeTrendAdjustmentType"] = self._pick([2, 3, 4][: 2 + self._in_space])
            keys["TimeTrendPercentage"] = self._pick([-5, 8])
        elif self._analysis in (3, 4) and self._chance(0.1) and "IncludePurelySpatial" not in keys:
            keys["SpatialAdjustmentType"] = 1
        if self._in_space and self._chance(0.1):
            keys["UseAdjustmentsByRRFile"] = "y"
            run = self._times[2:6:3]
            rows = [(self._ids[0], 1.5, *self._times[1:4:2]), (self._ids[3], 0.6, *run)]
            rows += [("All", 1.2, *run), (self._ids[4], 2)][self._pick([slice(1), slice(1, 2)])]
            self._add_file("AdjustmentsByKnownRelativeRisksFilename", rows)
