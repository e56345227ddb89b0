"""The spectra beside the checkout, where present: public measurements and imperfect cells."""

import csv
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

import eisfit
from eisfit.batch.conditions import Conditions

SHARED = Path(__file__).parents[2] / "shared"
FOLDERS = {
    "fclab": "data/fclab/stack.toml",
    "fraunhofer": "data/fraunhofer/cell.toml",
    "zbt-ageing": "data/zbt-ageing/cell.toml",
    "h2n2": "data/h2n2/cell.toml",
    "fraunhofer-series": "data/fraunhofer-series/cell.toml",
    "imperfect-series": "cases/imperfect-series/cell.toml",
    "imperfect-cells": "cases/imperfect-cells/cell.toml",
}


class Case(NamedTuple):
    spectrum: eisfit.Spectrum
    config: eisfit.Config
    labels: dict[str, str | float]


def campaign(name: str, settings: dict[str, object] | None = None) -> list[Case]:
    """Empty where the files are absent."""
    return _cases(path, settings) if (path := SHARED / FOLDERS[name]).exists() else []


def shared_campaigns(pattern: str) -> list[list[Case]]:
    """The synthetic ones on a bench that bends its spectra. Each state has a label `state` of its own."""
    return [
        [
            case._replace(
                labels=case.labels
                | {"state": f"{path.parent.name} {case.labels.get('hours', case.labels.get('mea'))}"}
            )
            for case in _cases(path)
        ]
        for path in sorted(SHARED.glob(f"cases/campaigns/{pattern}/cell.toml"))
    ]


def _cases(path: Path, settings: dict[str, object] | None = None) -> list[Case]:
    cases = []
    for job in Conditions(str(path.with_name("conditions.csv"))).all_jobs():
        config = eisfit.load_config(path, job.overrides | (settings or {}))
        cases.append(Case(eisfit.read_spectrum(job.source, config), config, job.conditions))
    return cases


def rows_of(name: str, table: str) -> list[dict[str, str]]:
    """Of another CSV file in a campaign's folder."""
    path = (SHARED / FOLDERS[name]).with_name(table)
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def voltammetry() -> dict[tuple[float, float], float]:
    """The capacitance of Fraunhofer's series in F/cm², by cell and cycles."""
    return {
        (float(row["mea"]), float(row["cycles"])): 1e-3 * float(row["cv_cdl_mF_cm2"])
        for row in rows_of("fraunhofer-series", "cv.csv")
        if row["cv_cdl_mF_cm2"]
    }


def fit_together(cases: Sequence[Case]) -> list[eisfit.FitResult]:
    return eisfit.fit_joint([case.spectrum for case in cases], [case.config for case in cases])


def grouped(cases: list[Case], key: Callable[[Case], Hashable]) -> list[list[int]]:
    """The indices of the cases that have each value of `key`."""
    groups: dict[Hashable, list[int]] = {}
    for index, case in enumerate(cases):
        groups.setdefault(key(case), []).append(index)
    return list(groups.values())
