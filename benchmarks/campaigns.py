"""The spectra beside the checkout, where present: public measurements and imperfect cells."""

from collections.abc import Callable, Hashable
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
    path = SHARED / FOLDERS[name]
    if not path.exists():
        return []
    cases = []
    for job in Conditions(str(path.with_name("conditions.csv"))).all_jobs():
        config = eisfit.load_config(path, job.overrides | (settings or {}))
        cases.append(Case(eisfit.read_spectrum(job.source, config), config, job.conditions))
    return cases


def grouped(cases: list[Case], key: Callable[[Case], Hashable]) -> list[list[int]]:
    """The indices of the cases that have each value of `key`."""
    groups: dict[Hashable, list[int]] = {}
    for index, case in enumerate(cases):
        groups.setdefault(key(case), []).append(index)
    return list(groups.values())
