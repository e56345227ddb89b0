"""Write the synthetic samples again, each with one `eisfit simulate` command."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Hours, A/cm², and the capacitance in F/cm³, which falls as the made-up cell ages.
SERIES = [(hours, current, 20.0 - hours / 200) for hours in (0, 500, 1000) for current in (0.2, 0.8)]


def simulate(name: str, config: str, noise: float, seed: int, *options: str) -> None:
    arguments = ["simulate", "--config", f"configs/{config}", "--noise", str(noise), "--seed", str(seed)]
    arguments += [*options, "--out", f"sample_data/{name}"]
    print("eisfit", *arguments)
    subprocess.run([sys.executable, "-m", "eisfit", *arguments], cwd=ROOT, check=True)


if __name__ == "__main__":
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
