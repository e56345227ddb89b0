"""The matrix model against the BVP solver and a fine mesh, on synthetic cells with all terms on.

Run `python -m tests.physics.measure_terms` for the figures; the tests take a few of the same cells.
"""

import numpy as np

import eisfit
from benchmarks.studies import FINE_MESH, WIDE_BAND, largest_error
from benchmarks.synthetic import log_uniform, plausible_cell

BVP = {"model.solver": "bvp"}
FREQUENCIES = np.array([0.1, 5.0, 200.0, 1e4])
# The ranges of the wet zone, the grading, the film in s/cm, and the current over the limiting one.
KINDS = {
    "usual": ((0.005, 0.3), (0.1, 10.0), (0.01, 1.0), None),
    "thin zone": ((1e-4, 0.005), (0.1, 10.0), (0.01, 1.0), None),
    "falling conductivity": ((0.001, 0.3), (0.001, 0.01), (0.01, 1.0), None),
    "rising conductivity": ((0.001, 0.3), (100.0, 1000.0), (0.01, 1.0), None),
    "film near the limit": ((0.001, 0.3), (0.001, 1000.0), (0.3, 10.0), (0.9, 0.99)),
}
AT_THE_LIMIT = ((0.001, 0.5), (0.001, 1000.0), (0.01, 10.0), (0.985, 0.999))  # where 0.1 % is not promised


def cell_with_terms(ranges, random):
    """The cathode alone: elements in series would only dilute the error."""
    zone, grading, film, share = ranges
    while True:
        tree = plausible_cell(random)
        tree["cell"] |= {"gdl_porosity": random.uniform(0.4, 1.0), "ccl_porosity": random.uniform(0.2, 1.0)}
        tree["parameters"] |= {
            "hfr": 0.0,
            "cable_inductance": 0.0,
            "double_layer_exponent": random.uniform(0.8, 1.0),
            "wet_zone_thickness": log_uniform(random, *zone),
            "conductivity_grading": log_uniform(random, *grading),
            "film_resistance": log_uniform(random, *film),
        }
        limit = eisfit.load_config(tree).cell.limiting_current_density
        if share and limit < 4.0:
            tree["operation"]["current_density"] = limit * random.uniform(*share)
            return tree
        if not share and tree["operation"]["current_density"] < 0.9 * limit:
            return tree


def errors_with_terms(ranges, count, against, frequencies, seed):
    random, errors = np.random.default_rng(seed), []
    for _ in range(count):
        tree = cell_with_terms(ranges, random)
        expected = eisfit.simulate(eisfit.load_config(tree, against), frequencies)
        errors.append(largest_error(eisfit.simulate(tree, frequencies), expected))
    return np.array(errors)


def show(title, errors):
    print(
        f"{title}: {len(errors)} cells, median {np.median(errors):.1e}, largest {errors.max():.1e}, "
        f"{np.sum(errors > 1e-3)} above 0.1 %"
    )


def main():
    for seed, (kind, ranges) in enumerate(KINDS.items()):
        show(f"BVP, {kind}", errors_with_terms(ranges, 30, BVP, FREQUENCIES, seed))
        show(f"Fine mesh, {kind}", errors_with_terms(ranges, 400, FINE_MESH, WIDE_BAND, 100 + seed))
    show("Fine mesh, at the limit", errors_with_terms(AT_THE_LIMIT, 1000, FINE_MESH, WIDE_BAND[::3], 100))


if __name__ == "__main__":
    main()
