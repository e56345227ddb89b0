"""Write the synthetic samples again, each with one `eisfit simulate` command."""

import csv
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Hours, A/cm², and the capacitance in F/cm³, which falls as the made-up cell ages.
SERIES = [(hours, current, 20.0 - hours / 200) for hours in (0, 500, 1000) for current in (0.2, 0.8)]
AGES, CURRENTS = (0, 300, 600, 1000), (0.1, 0.4, 1.0)  # hours; A/cm²
LOOP_VOLTAGE = 0.014  # V: like the charge-transfer resistance, the loop shrinks as 1 / current
SLOW_SWEEP = ("--fmin", "0.02")  # reaches into the loop
EXCHANGE_CURRENT = 1e-3  # A/cm³ when fresh; it falls by 40 % in 1,000 h, as the catalyst loses area
# The parameters in which the cells of two recipes differ, and a row for each cell. Recipe B has more ionomer.
VARIED = ("proton_conductivity", "ccl_oxygen_diffusivity", "double_layer_capacitance", "hfr")
CELLS = {
    "A-mea1": (0.0094, 2.10e-4, 27.4, 0.053),
    "A-mea2": (0.0085, 1.85e-4, 24.6, 0.058),
    "A-mea3": (0.0091, 2.05e-4, 26.0, 0.054),
    "B-mea4": (0.0141, 1.32e-4, 26.9, 0.056),
    "B-mea5": (0.0127, 1.38e-4, 24.4, 0.052),
    "B-mea6": (0.0137, 1.20e-4, 26.7, 0.057),
}


def eisfit(*arguments: str) -> None:
    print("eisfit", *arguments)
    subprocess.run([sys.executable, "-m", "eisfit", *arguments], cwd=ROOT, check=True)


def simulate(name: str, config: str, noise: float, seed: int, *options: str) -> None:
    arguments = ["simulate", "--config", f"configs/{config}", "--noise", str(noise), "--seed", str(seed)]
    eisfit(*arguments, *options, "--out", f"sample_data/{name}")


def voltage(age: float, current: float, settings: list[str]) -> float:
    """On the curve of the cell at the lowest current, whose loop sets the steady state's Tafel slope."""
    own = {
        "operation.current_density": CURRENTS[0],
        "parameters.relaxation_resistance": LOOP_VOLTAGE / CURRENTS[0],
        "cell.exchange_current_density": EXCHANGE_CURRENT * (1.0 - 0.4 * age),
    }
    with tempfile.TemporaryDirectory() as folder:
        curve = Path(folder, "curve.csv")
        options = [*settings, *(f"--set={key}={value:.6g}" for key, value in own.items())]
        options += [
            "--polarisation",
            str(curve),
            "--currents",
            str(current),
            "--out",
            str(Path(folder, "z.csv")),
        ]
        eisfit("simulate", "--config", "configs/realistic.toml", *options)
        (row,) = csv.DictReader(curve.read_text().splitlines())
    return float(row["cell_voltage_v"])


def ageing_series() -> None:
    """The cell of realistic.toml loses capacitance and oxygen transport, and its resistances grow."""
    table = ["file,operation.current_density (A/cm2),hours,operation.cell_voltage (V)"]
    for seed, (hours, current) in enumerate(product(AGES, CURRENTS), 20):
        age = hours / 1000
        values = {
            "operation.current_density": current,
            "parameters.double_layer_capacitance": 26.0 - 8.0 * age,
            "parameters.proton_conductivity": 0.009 - 0.002 * age,
            "parameters.ccl_oxygen_diffusivity": 2.0e-4 - 1.0e-4 * age,
            "parameters.hfr": 0.055 + 0.012 * age,
            "parameters.relaxation_resistance": LOOP_VOLTAGE / current,
        }
        name = f"synthetic-{hours:04d}h-{1000 * current:04.0f}mA.csv"
        settings = [f"--set={key}={value:.6g}" for key, value in values.items()]
        simulate(f"ageing/{name}", "realistic.toml", 0.003, seed, *SLOW_SWEEP, *settings)
        table.append(f"{name},{current},{hours},{voltage(age, current, settings):.3f}")
    (ROOT / "sample_data/ageing/conditions.csv").write_text("\n".join(table) + "\n", newline="\n")


def recipes() -> None:
    """They have no conditions table: their names say all."""
    for seed, (cell, current) in enumerate(product(CELLS, CURRENTS), 40):
        values = dict(zip(VARIED, CELLS[cell], strict=True), relaxation_resistance=LOOP_VOLTAGE / current)
        settings = [f"--set=parameters.{name}={value:.6g}" for name, value in values.items()]
        settings.append(f"--set=operation.current_density={current}")
        name = f"recipes/synthetic-{cell}-{1000 * current:04.0f}mA.csv"
        simulate(name, "realistic.toml", 0.003, seed, *settings)


if __name__ == "__main__":
    simulate("synthetic-realistic.csv", "realistic.toml", 0.003, 4, *SLOW_SWEEP)
    ageing_series()
    recipes()
    simulate("synthetic-cell.csv", "paper-fitted.toml", 0.005, 1)
    simulate("synthetic-graded.csv", "graded.toml", 0.002, 2)
    simulate("synthetic-h2-n2.csv", "h2-n2.yaml", 0.005, 3, "--fmin", "1")
    table = ["file,operation.current_density,hours"]
    for seed, (hours, current, capacitance) in enumerate(SERIES, 10):
        name = f"synthetic-{hours}h-{1000 * current:.0f}mA.csv"
        settings = (
            f"operation.current_density={current}",
            f"parameters.double_layer_capacitance={capacitance}",
        )
        simulate(f"series/{name}", "paper-fitted.toml", 0.003, seed, *(f"--set={one}" for one in settings))
        table.append(f"{name},{current},{hours}")
    (ROOT / "sample_data/series/conditions.csv").write_text("\n".join(table) + "\n", newline="\n")
