import json
import math
from pathlib import Path

import numpy as np
import pytest

from eisfit.simulation.scenario import Source
from tests.cli.helpers import FIT, rows

CURVE = ("simulate", "--polarisation", "curve.csv")
FIRST = {"b": 0.03, "current": 0.8, "thickness": 1e-3}  # of the built-in cell


def column(name, file="curve.csv"):
    return np.array([float(row[name] or "nan") for row in rows(Path(file).read_text())])


def test_a_curve_has_no_voltage_until_the_activity_is_known(run):
    done = run(*CURVE)
    assert np.isnan(column("cell_voltage_v")).all() and "activity is not known" in done.stderr
    assert (np.diff(column("relative_voltage_v")) < 0).all() and "no steady state at" in done.stderr
    run(*CURVE, "--currents", "0.1,0.8", "--set", "operation.cell_voltage=0.55")
    assert column("cell_voltage_v")[1] == pytest.approx(0.55)
    run(*CURVE, "--currents", "0.1", "--set", "cell.exchange_current_density=1e-3")
    assert column("loss_kinetic_v") == pytest.approx(FIRST["b"] * math.log(0.1 / (1e-3 * FIRST["thickness"])))


def test_either_the_flow_or_the_stoichiometry_is_held(run):
    for options, expected in (((), [3, 3]), (("--hold", "flow"), [12, 3])):
        run(*CURVE, "--currents", "0.2,0.8", *options)
        assert list(column("stoichiometry")) == expected
    run(*CURVE, "--currents", "0.2,0.8", "--set", "operation.flow=3")
    assert np.divide(*column("stoichiometry")) == pytest.approx(4)


def test_a_what_if_on_a_result_passes_its_bounds_and_gains_the_channels_loss(run):
    free = "operation.stoichiometry={value = 3, uncertainty = 0.5}"
    run(*FIT, "a.csv", "--set", free, "--set", "operation.cell_voltage=0.7")
    stored = json.loads(Path("eisfit-results/a.json").read_text())
    done = run(
        *CURVE,
        "--config",
        "eisfit-results/a.json",
        "--set",
        "operation.stoichiometry=inf",
        "--currents",
        "0.4,0.5",
    )
    assert done.exit_code == 0, done.stderr
    assert column("cell_voltage_v")[0] == pytest.approx(0.7 + stored["losses"]["channel"]["value"], abs=1e-4)
    assert [row["extrapolated"] for row in rows(Path("curve.csv").read_text())] == ["false", "true"]


def test_a_results_gdl_follows_the_gas_and_its_loop_the_current_unless_they_are_set(run):
    path = Path(__file__).parents[1] / "fixtures/results-8239bbe/synthetic-1000h-1000mA.json"
    stored = json.loads(path.read_text())
    fitted = {name: one["value"] for name, one in stored["parameters"].items()}

    def others(pressure):  # the share of the gas that is not oxygen, at 80 °C and 50 %, plus the walls'
        return 1.15 - 0.21 * (1 - 0.5 * 0.4741 / pressure)

    def gdl_losses(*settings):
        options = [part for one in ("operation.pressure=2.5", *settings) for part in ("--set", one)]
        assert run(*CURVE, "--config", path, "--currents", "1", *options).exit_code == 0
        return column("loss_gdl_v")

    by_law = fitted["gdl_oxygen_diffusivity"] * 1.5 * others(1.5) / (2.5 * others(2.5))
    assert gdl_losses() == pytest.approx(gdl_losses(f"parameters.gdl_oxygen_diffusivity={by_law}"), rel=1e-3)
    assert gdl_losses() > 1.5 * gdl_losses(
        f"parameters.gdl_oxygen_diffusivity={fitted['gdl_oxygen_diffusivity']}"
    )
    low = Source.of(str(path)).changed({"operation.current_density": 0.1}).config.cell.series
    assert low["relaxation_resistance"] == pytest.approx(10 * fitted["relaxation_resistance"])
    assert low["hfr"] == pytest.approx(stored["by_current"]["hfr"][0])
    done = run(*CURVE, "--config", path, "--set", "cell.exchange_current_density=1")
    assert done.exit_code == 2 and "set operation.cell_voltage" in done.stderr


def test_a_stated_exchange_current_is_of_first_order_in_oxygen_and_per_volume(run):
    text = (Path(__file__).parents[2] / "configs/paper-fitted.toml").read_text()
    Path("known.toml").write_text(text.replace("[cell]", "[cell]\nexchange_current_density = 1e-3"))
    for sweep, ratio in (("operation.oxygen_fraction=0.21,1", 1 / 0.21), ("cell.ccl_thickness=1e-3,2e-3", 2)):
        run(*CURVE, "--config", "known.toml", "--currents", "0.4", "--sweep", sweep)
        gain = np.diff(column("cell_voltage_v") - column("relative_voltage_v"))
        assert gain == pytest.approx(0.031 * math.log(ratio), abs=1e-5)
    done = run(*CURVE, "--config", "known.toml", "--currents", "1e-6,0.4")
    assert list(np.isnan(column("cell_voltage_v"))) == [True, False] and "open circuit" in done.stderr


def test_a_what_if_on_a_config_keeps_its_catalyst_and_not_its_voltage(run):
    text = (Path(__file__).parents[2] / "configs/paper-fitted.toml").read_text()
    Path("known.toml").write_text(text.replace("[operation]", "[operation]\ncell_voltage = 0.7"))
    run(*CURVE, "--config", "known.toml", "--currents", "0.4", "--sweep", "operation.oxygen_fraction=0.21,1")
    air, oxygen = column("cell_voltage_v") - column("relative_voltage_v")
    assert column("cell_voltage_v")[0] == pytest.approx(0.7)
    assert oxygen - air == pytest.approx(0.031 * math.log(1 / 0.21), abs=1e-5)  # first order in oxygen


def test_the_steady_state_is_absolute_only_with_a_voltage_and_shows_a_graded_conductivity(run):
    done = run("simulate", "--steady-state", "state.csv", "--set", "parameters.conductivity_grading=0.25")
    assert "level of overpotential_v means nothing" in done.stderr
    x, conductivity = column("x", "state.csv"), column("proton_conductivity_s_cm", "state.csv")
    assert conductivity == pytest.approx(0.005 * 3 / math.log(4) * 0.25**x)  # whose ∫dx/σ is that of 5 mS/cm
    done = run(
        *CURVE, "--currents", "0.8", "--steady-state", "state.csv", "--set", "operation.cell_voltage=0.55"
    )
    assert "means nothing" not in done.stderr
    at_membrane = column("overpotential_v", "state.csv")[0]
    assert at_membrane == pytest.approx((column("loss_kinetic_v") + column("loss_transport_v"))[0], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ((*CURVE, "--currents", "0,1"), "numbers above 0"),
        (("simulate", "--hold", "flow"), "Give --polarisation"),
        ((*CURVE, "--set", "operation.current_density=0"), "zero current"),
        (("simulate", "--polarisation", "a.csv"), "not replaced"),
        (("simulate", "--config", "cell.toml"), "configs/realistic.toml"),
        ((*CURVE, "--set", "operation.temperature=40 degC"), "another temperature cannot be predicted"),
        ((*CURVE, "--sweep", "operation.relative_humidity=0.5,0.1"), "humidity cannot be predicted"),
        ((*CURVE, "--set", "operation.dew_point=40 degC"), "humidity cannot be predicted"),
        ((*CURVE, "--set", "operation.cell_voltage=3.4"), "outside the 0.2 to 1.05 V"),
        (("simulate", "--set", "cell.exchange_current_density=1"), "no effect on a spectrum"),
        (("simulate", "--set", "fit.starts=3"), "only bears on a fit"),
        (("simulate", "--set", "parameters.hfr.max=3"), "only bears on a fit"),
        (("simulate", "--set", "parameters.leak_conductance=0.1"), "no effect under load"),
        (("simulate", "--sweep", "parameters.relaxation_time=1,2"), "without relaxation_resistance"),
        (("simulate", "--set", "cell.area=5"), "no effect on Z"),
        (
            ("simulate", "--set", "operation.current_density=0", "--set", "operation.pressure=2"),
            "zero current",
        ),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_the_mend(run, options, told):
    done = run(*options)
    assert done.exit_code == 2 and told in done.stderr and not Path("curve.csv").exists()
