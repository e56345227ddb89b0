"""Write the synthetic samples again, each with one `eisfit simulate` command."""

import subprocess
import sys
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Hours, A/cm², and the capacitance in F/cm³, which falls as the made-up cell ages.
SERIES = [(hours, current, 20.0 - hours / 200) for hours in (0, 500, 1000) for current in (0.2, 0.8)]
AGES, CURRENTS = (0, 300, 600, 1000), (0.1, 0.4, 1.0)  # hours; A/cm²
LOOP_VOLTAGE = 0.014  # V: like the charge-transfer resistance, the loop shrinks as 1 / current
SLOW_SWEEP = ("--fmin", "0.02")  # reaches into the loop


def simulate(name: str, config: str, noise: float, seed: int, *options: str) -> None:
    arguments = ["simulate", "--config", f"configs/{config}", "--noise", str(noise), "--seed", str(seed)]
    arguments += [*options, "--out", f"sample_data/{name}"]
    print("eisfit", *arguments)
    subprocess.run([sys.executable, "-m", "eisfit", *arguments], cwd=ROOT, check=True)


def ageing_series() -> None:
    """The cell of realistic.toml loses capacitance and oxygen transport, and its resistances grow."""
    table = ["file,operation.current_density (A/cm2),hours"]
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
        settings = (f"--set={key}={value:.6g}" for key, value in values.items())
        simulate(f"ageing/{name}", "realistic.toml", 0.003, seed, *SLOW_SWEEP, *settings)
        table.append(f"{name},{current},{hours}")
    (ROOT / "sample_data/ageing/conditions.csv").write_text("\n".join(table) + "\n", newline="\n")


if __name__ == "__main__":
    simulate("synthetic-realistic.csv", "realistic.toml", 0.003, 4, *SLOW_SWEEP)
    ageing_series()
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
