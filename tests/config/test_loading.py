import json
from pathlib import Path

import pytest

import eisfit
from benchmarks.synthetic import REFERENCE, reference_tree

ROOT = Path(__file__).parents[2]
TEMPLATES = ROOT / "eisfit/config/templates"
FITTED = eisfit.load_config(REFERENCE / "paper-fitted.toml")


@pytest.mark.parametrize("name", ["paper-fitted", "paper-uniform"])
def test_the_shipped_cells_are_the_papers(name):
    assert (
        eisfit.load_config(ROOT / f"configs/{name}.toml").cell
        == eisfit.load_config(reference_tree(name)).cell
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("template", "saved_as"), [("cell.toml", "c.toml"), ("cell.yaml", "c.YML"), ("cell.yaml", "c.txt")]
)
def test_configs_as_people_save_them(tmp_path, template, saved_as, encoding, line_end):
    text = (TEMPLATES / template).read_text().replace("degC", "°C").replace(" um", " µm")
    (tmp_path / saved_as).write_bytes(text.replace("\n", line_end).encode(encoding))
    fitted = {
        f"parameters.{name}": value for name, value in reference_tree("paper-fitted")["parameters"].items()
    }
    assert eisfit.load_config(tmp_path / saved_as, fitted).cell == FITTED.cell._replace(area=25.0)


def test_yaml_numbers_are_read_as_written(tmp_path):
    (tmp_path / "c.yaml").write_text("cell:\n  area: 010\n\tccl_thickness: 1e-4\nfit:\n  outliers: no\n")
    config = eisfit.load_config(tmp_path / "c.yaml")
    assert (config.values["area"], config.values["ccl_thickness"], config.fit.outliers) == (10.0, 1e-4, False)


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        ("c.toml", "[operation]\ntemperature = 80 degC\n", "line 2.*quote"),
        ("c.toml", "[cell]\narea = 1\narea = 2\n", "line 3.*once"),
        ("c.yaml", "cell:\n  area: 1\n  area: 2\n", "line 3.*once"),
        ("c.yaml", "just words", "no sections"),
        ("c.yaml", "cell: &a\n  area: *a\n", "YAML"),
        ("c.yaml", "a: " + "[" * 5000, "nested"),
        ("c.toml", "a = " + "[" * 5000, "nested"),
        (
            "c.yaml",
            "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 30}]\n" for i in range(5)),
            "entries",
        ),
        ("c.toml", "#" * 1_000_001, "at most"),
    ],
    ids=range(9),
)
def test_broken_files(tmp_path, name, text, says):
    (tmp_path / name).write_text(text)
    with pytest.raises(eisfit.ConfigError, match=f"{name}.*{says}"):
        eisfit.load_config(tmp_path / name)


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ({"operation.temprature": 350}, "did you mean operation.temperature"),
        ({"cell.pressure": 1}, "did you mean operation.pressure"),
        ({"parameters.hfr.vari": False}, "did you mean parameters.hfr.vary"),
        ({"operation.stoichiometry": 1}, "stoichiometry = 1.*above 1"),
        ({"operation.temperature": "150 degC"}, "vapour pressure, 2.38 bar"),
        ({"parameters.hfr.max": 0.01}, "starts at 0.039 ohm cm2, outside its bounds 0 to 0.01"),
        ({"parameters.hfr": {"min": 2, "max": 1}}, "not below max"),
        ({"operation": {"current": 1, "current_density": 1}}, "both given"),
        ({"model.cells": 10**9}, "10000"),
        ({"model.cells": 10**4, "model.segments": 2000}, "limit"),
        ({"data.min_frequency": "1 kHz", "data.max_frequency": 10}, "not below"),
        ({"data.max_frequency": "100 rad/s"}, "does not convert"),
        ({"fit.shared": ["tafel"]}, "did you mean tafel_slope"),
        ({"profiles.hfr.shape": "linear"}, "unknown key"),
        (
            {"profiles.proton_conductivity": {"shape": "layers", "edges": [0.5], "factor": [1]}},
            "need 2 factors",
        ),
        (
            {"profiles.proton_conductivity": {"shape": "table", "x": [0, 0.5], "factor": [1, 2]}},
            "from 0 to 1",
        ),
        ({"profiles.proton_conductivity": {"shape": "linear", "ratio": 0}}, "above 0"),
    ],
)
def test_bad_settings(settings, says):
    with pytest.raises(eisfit.ConfigError, match=says):
        eisfit.load_config(reference_tree("paper-fitted"), settings)


def test_an_override_keeps_the_rest_of_a_table_and_replaces_the_other_current():
    settings = {"parameters.hfr.vary": False, "parameters.hfr": "50 mohm cm2", "operation.current": "38 A"}
    config = eisfit.load_config(reference_tree("paper-fitted"), settings)
    assert (config.cell.hfr, config.settings["hfr"].vary, config.cell.current_density) == (0.05, False, 0.5)


@pytest.mark.parametrize("case", ["no-channel", "two-layers", "tabulated", "graded-conductivity"])
def test_the_resolved_config_is_strict_json_that_loads_again(case):
    config = eisfit.load_config(
        reference_tree(case), {"parameters.hfr": "12 ohm cm2", "data.columns": [1, 2, 3]}
    )
    again = eisfit.load_config(json.loads(json.dumps(config.resolved(), allow_nan=False)))
    assert again.cell == config.cell
    assert again.resolved() == config.resolved()


def test_simulate_names_what_is_missing():
    with pytest.raises(eisfit.ConfigError, match=r"parameters\.tafel_slope.*no value"):
        eisfit.simulate(eisfit.load_config(ROOT / "configs/cell.toml"), [1.0])
