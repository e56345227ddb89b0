"""With NUMBA_DISABLE_JIT=1 the kernel is plain Python, which a debugger can step through."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.studies import largest_error
from benchmarks.synthetic import REFERENCE, reference_spectrum

ROOT = Path(__file__).parents[2]
SCRIPT = """
import inspect, json, sys
import eisfit
from eisfit.physics.kernel import spectrum

assert inspect.isfunction(spectrum.sweep) and not hasattr(spectrum.sweep, '__wrapped__')
for path, settings, frequency in json.load(sys.stdin):
    impedance = eisfit.simulate(eisfit.load_config(path, settings), frequency)
    print(json.dumps([impedance.real.tolist(), impedance.imag.tolist()]))
"""
LOADED = ("paper-fitted", "two-layers", "flooded-layer", "no-channel", "low-stoichiometry-local-channel")
BLOCKING = {
    "operation.current_density": 0,
    "cell.ccl_thickness": "10 um",
    "parameters.proton_conductivity": "0.02 S/cm",
    "parameters.double_layer_capacitance": "20 F/cm3",
    "parameters.hfr": 0,
    "parameters.cable_inductance": 0,
}


def test_loaded_and_blocking_cells():
    cases, expected = [], []
    for name in LOADED:
        frequency, impedance = (values[::10] for values in reference_spectrum(name))
        cases.append((str(REFERENCE / f"{name}.toml"), {}, frequency.tolist()))
        expected.append(impedance)
    cases.append((str(REFERENCE / "paper-fitted.toml"), BLOCKING, frequency.tolist()))
    resistance, admittance = 1e-3 / 0.02, 2j * np.pi * frequency * 20.0 * 1e-3  # of a transmission line
    expected.append(np.sqrt(resistance / admittance) / np.tanh(np.sqrt(resistance * admittance)))

    lines = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT],
        input=json.dumps(cases),
        text=True,
        cwd=ROOT,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    for (real, imag), impedance in zip(map(json.loads, lines.splitlines()), expected, strict=True):
        assert largest_error(np.array(real) + 1j * np.array(imag), impedance) < 1e-3
