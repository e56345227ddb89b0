"""The figures, from synthetic spectra of circuits whose shapes are known."""

import gc
import subprocess
import sys
import weakref
from dataclasses import replace

import matplotlib
import numpy as np
import pytest

import eisfit
from eisfit.api.result import FitResult, FittedPoints
from eisfit.output.plots.check import check_figure
from eisfit.output.plots.drt import drt_figure
from eisfit.output.plots.fit import fit_figure
from eisfit.output.plots.spectra import spectra_figure
from eisfit.output.plots.steady_state import steady_state_figure
from eisfit.output.plots.style import render
from eisfit.physics.operating_state import OperatingState
from tests.output.helpers import made_up

FREQUENCY = np.logspace(5, -1, 61)
RESULT = FitResult("taken", "data/cell.csv", statistics={"rms_relative_residual": 0.0123})


def arc(frequency=FREQUENCY, inductance=0.0):
    """A semicircle from 0.05 to 0.25 with its top, 0.1, at 10 Hz."""
    return 0.05 + 0.2 / (1.0 + 1j * frequency / 10.0) + 2j * np.pi * frequency * inductance


def points_of(model, measured=None, outliers=(), outside=()):
    wild, off = (np.isin(np.arange(len(model)), chosen) for chosen in (outliers, outside))
    return FittedPoints(FREQUENCY, model if measured is None else measured, model, ~wild & ~off, wild)


def line(axes, label):
    (found,) = [one for one in axes.lines if one.get_label() == label]
    return found.get_xydata()


def test_nyquist_has_equal_axes_with_capacitive_arcs_upward():
    figure = fit_figure(RESULT, points_of(arc()))
    figure.draw_without_rendering()
    for axes in figure.axes[:2]:
        across, up = np.diff(axes.transData.transform([(0.0, 0.0), (1.0, 1.0)]), axis=0)[0]
        assert across == pytest.approx(up) and up > 0.0
        assert (axes.get_xlabel(), axes.get_ylabel()) == ("Re Z (Ω·cm²)", "−Im Z (Ω·cm²)")
    assert line(figure.axes[0], "data")[:, 1].max() == pytest.approx(0.1)


def test_decades_are_marked_where_the_curve_passes_them():
    marks = {text.get_text(): text.xy for text in fit_figure(RESULT, points_of(arc())).axes[0].texts}
    assert marks["10 Hz"] == pytest.approx((0.15, 0.1))
    assert marks["100 Hz"] == pytest.approx((0.05 + 0.2 / 101, 2.0 / 101))


def test_bode_and_residuals_show_the_right_numbers():
    _, _, modulus, phase, residuals = fit_figure(RESULT, points_of(1.02 * arc(), arc())).axes
    at_10_hz, size = 20, np.hypot(0.15, 0.1)
    assert line(modulus, "data")[at_10_hz] == pytest.approx((10.0, size))
    assert line(phase, "data")[at_10_hz] == pytest.approx((10.0, 33.690068))
    assert line(residuals, "real")[at_10_hz] == pytest.approx((10.0, 2.0 * 0.15 / size))
    assert line(residuals, "imaginary")[at_10_hz] == pytest.approx((10.0, -2.0 * 0.1 / size))


@pytest.mark.parametrize("outliers", [(), (45,)], ids=["wild point kept", "wild point left out"])
def test_neither_a_tail_nor_a_wild_point_squashes_the_arc(outliers):
    model = arc(inductance=5e-6)  # the tail reaches 3 Ω·cm²
    measured = np.where(np.arange(61) == 45, 40.0 - 30j, model)
    axes = fit_figure(RESULT, points_of(model, measured, outliers)).axes[0]
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    assert left < 0.05 and 0.25 < right < left + 0.35 and bottom < 0.0 and top > 0.1
    hidden = 1 + np.sum(-model.imag < bottom)
    assert axes.get_title("right") == f"{hidden} points beyond the axes"


def test_points_left_out_are_told_apart():
    figure = fit_figure(RESULT, points_of(arc(), outliers=[40], outside=[0, 1]))
    modulus = figure.axes[2]
    assert line(modulus, "outlier")[:, 0] == pytest.approx([10.0])
    assert line(modulus, "left out")[:, 0] == pytest.approx([10**4.9, 1e5])
    assert len(line(modulus, "data")) == 58
    assert line(modulus, "fit")[:, 0].max() == pytest.approx(10**4.8)
    assert {"outlier", "left out"} < {text.get_text() for text in figure.legends[0].get_texts()}


def test_the_detail_of_a_blocking_electrode_shows_its_knee():
    root = np.sqrt(2j * np.pi * FREQUENCY * 0.3 * 0.02)  # 0.3 Ω·cm² of ionomer, so the knee is at 0.1
    whole, detail = fit_figure(RESULT, points_of(0.05 + 0.3 / (root * np.tanh(root)))).axes[:2]
    assert whole.get_ylim()[1] > 79.0
    assert detail.get_xlim()[0] < 0.05 and detail.get_xlim()[1] > 0.15 and 0.15 < detail.get_ylim()[1] < 0.6


def test_the_detail_stays_close_where_inductance_hides_the_knee():
    omega = 2j * np.pi * FREQUENCY
    root = np.sqrt(omega * 0.05 * 0.02)
    detail = fit_figure(RESULT, points_of(0.05 + 0.05 / (root * np.tanh(root)) + omega * 5e-6)).axes[1]
    assert detail.get_xlim()[1] > 0.05 + 0.05 / 3.0 and 0.03 < detail.get_ylim()[1] < 0.2


@pytest.mark.parametrize(
    ("lower", "upper", "legend"),
    [
        ([0.008, 0.004], [0.012, 0.006], "90 % band"),
        ([None, 1e-25], [None, 1e19], "90 % band, cut off"),
    ],
)
def test_a_profile_is_shown_in_peoples_units_with_its_band(lower, upper, legend):
    profile = {"unit": "S/cm", "x": [0, 1], "value": [0.01, 0.005], "lower": lower, "upper": upper}
    profiles = {"proton_conductivity": profile | {"supported": False}}
    result = replace(RESULT, statistics={"confidence": 0.9}, profiles=profiles)
    axes = fit_figure(result, points_of(arc())).axes[-1]
    assert "mS/cm" in axes.get_ylabel() and "not supported" in axes.get_title("left")
    assert axes.lines[0].get_ydata() == pytest.approx([10.0, 5.0])
    assert axes.get_legend().get_texts()[0].get_text() == legend
    (bottom, top), band = axes.get_ylim(), axes.collections[0].get_paths()[0].vertices[:, 1]
    assert 0.1 < bottom < 4.0 and 12.0 < top < 1000.0
    if lower[0] is None:
        assert band.min() < bottom and band.max() > top
    else:
        assert (band.min(), band.max()) == pytest.approx((4.0, 12.0))


def test_the_title_is_the_file_and_sweep_as_plain_text():
    result = replace(RESULT, source="C:\\runs\\$x^$ 测\n\udcff.csv", input={"sweep": 2, "sweeps": 3})
    figure = fit_figure(result, points_of(arc()))
    assert figure.get_suptitle() == r"$x^$ \u6d4b\n\udcff.csv, sweep 2: rms residual 1.23 %"
    assert render(figure, "svg").startswith(b"<?xml")  # bad mathtext or a missing glyph would raise


@pytest.mark.parametrize(("file_format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_bytes_depend_on_neither_the_date_nor_the_users_settings(file_format, start, monkeypatch):
    def draw():
        return render(spectra_figure([("", FREQUENCY, arc())], ""), file_format)

    first = draw()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "xtick.labelsize": 30, "savefig.bbox": "tight"}):
        before = dict(dict.items(matplotlib.rcParams))
        assert draw() == first and first.startswith(start)
        assert dict(dict.items(matplotlib.rcParams)) == before


def test_a_family_names_every_curve():
    figure = spectra_figure([("_a", FREQUENCY, arc()), ("b", FREQUENCY, 2.0 * arc())], "cell.ccl_thickness")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_a", "b"]
    assert figure.legends[0].get_title().get_text() == "CCL thickness"
    assert [one.get_ydata().max() for one in figure.axes[0].lines[:2]] == pytest.approx([0.1, 0.2])
    assert figure.axes[0].get_xlim()[1] > 0.5


@pytest.mark.parametrize("frequency", [[7.0], [3.0, 4.0], [1e5, 2e5, 3e5]])
def test_a_few_points_are_in_view(frequency):
    impedance = arc(np.array(frequency), 1e-7)
    figure = spectra_figure([("", np.array(frequency), impedance)], "")
    figure.draw_without_rendering()
    bottom, top = figure.axes[0].get_ylim()
    assert np.all((bottom < -impedance.imag) & (-impedance.imag < top))


def test_the_steady_state_is_in_the_units_of_its_axes():
    z, x = np.array([0.1, 0.5, 0.9]), np.tile([0.0, 1.0], (3, 1))
    layer = (0.4 - 0.1 * x, 2e-6 * x * z[:, None], 800 + x, 0.15 - 0.1 * x)
    state = OperatingState(z, 1.0 - z / 2, 5e-6 * (1 - z), x, *layer, True, 0.02 - 0.01 * x)
    figure = steady_state_figure(state)
    assert [(axes.get_ylabel(), axes.lines[-1].get_ydata()[-1]) for axes in figure.axes] == [
        ("Overpotential (mV)", pytest.approx(300.0)),
        ("Oxygen (mol/m³)", pytest.approx(1.8)),
        ("Reaction rate (A/cm³)", pytest.approx(801.0)),
        ("Current density (A/cm²)", pytest.approx(0.55)),
        ("Oxygen (mol/m³)", pytest.approx(0.5)),
        ("Proton conductivity (mS/cm)", pytest.approx(10.0)),
    ]
    relative = steady_state_figure(replace(state, is_absolute=False)).axes[0]
    assert "above kinetic" in relative.get_ylabel() and relative.lines[0].get_ydata()[0] == pytest.approx(150)
    arrays = {name: values[:1] for name, values in vars(state).items() if name != "is_absolute"}
    without_channel = replace(state, **arrays)
    assert steady_state_figure(without_channel).axes[3].lines[0].get_xydata().tolist() == [
        [0, 0.95],
        [1, 0.95],
    ]


def test_nothing_keeps_a_rendered_figure_alive():
    figure = fit_figure(RESULT, points_of(arc()))
    render(figure, "png")
    reference = weakref.ref(figure)
    del figure
    gc.collect()
    assert reference() is None


def test_pyplot_is_never_loaded():
    script = (
        "import sys, numpy as np; from eisfit.output.plots.spectra import spectra_figure;"
        "from eisfit.output.plots.style import render;"
        "render(spectra_figure([('', np.ones(1), np.ones(1) - 1j)], ''), 'png');"
        "print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_the_figure_has_the_current_the_values_and_apart_from_them_the_terms():
    figure = fit_figure(made_up("a", "poor-fit"), points_of(arc()))
    places = {text.get_text(): text.get_position() for text in figure.texts}
    assert figure.get_suptitle() == "a.csv at 0.4 A/cm²: rms residual 0.4 %"
    assert places["92.1 mV/decade"][0] < places["Extra terms"][0] < places["5 mΩ·cm²"][0]
    assert "2e-4? cm²/s" in places and "Cable exponent" not in places
    (warning,) = (text for text in places if text.startswith("Do not use"))
    assert places[warning][1] > places["92.1 mV/decade"][1]


def test_a_loop_lies_within_the_axes():
    model = arc() - 0.08 / (1.0 + 1j * FREQUENCY / 0.3)
    axes = fit_figure(RESULT, points_of(model)).axes[0]
    assert axes.get_ylim()[0] < -model.imag.max() < -0.03 and axes.get_title("right") == ""


def test_a_point_that_lies_too_high_has_a_negative_residual_in_every_figure():
    clean = 0.05 + 0.2 / (1.0 + 1j * FREQUENCY / 10.0)
    measured = clean * (1.0 + 0.003 * np.random.default_rng(0).normal(size=61))
    measured[10] *= 1.01
    spectrum, used = eisfit.Spectrum(FREQUENCY, measured), np.ones(61, bool)
    figures = (
        fit_figure(RESULT, FittedPoints(FREQUENCY, measured, clean, used, ~used)),
        check_figure([("a", eisfit.check(spectrum))]),
        drt_figure(eisfit.drt(spectrum), "a"),
    )
    for figure in figures:
        (real,) = (line for axes in figure.axes for line in axes.lines if line.get_label() == "real")
        assert dict(real.get_xydata())[FREQUENCY[10]] < -0.2
