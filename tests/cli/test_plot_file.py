"""`--plot FILE` in fit and drt."""

import os
import re
from pathlib import Path

import numpy as np
import pytest

import eisfit
from eisfit.output.plots.spectra import overlay_figure
from tests.cli.helpers import FIT, copies

pytestmark = pytest.mark.usefixtures("remembered_fits")
BOTH = pytest.mark.parametrize("command", [FIT, ("drt",)], ids=["fit", "drt"])


@BOTH
def test_a_picture_after_plot_is_the_file_to_write(run, command):
    assert run(*command, "--plot", "Figure.SVG", "a.csv", "--no-files").exit_code == 0
    assert "<svg" in Path("Figure.SVG").read_text(encoding="utf-8")
    assert not os.path.exists("eisfit-results")


@BOTH
def test_a_spectrum_after_plot_is_a_spectrum(run, command):
    before = Path("a.csv").read_bytes()
    assert run(*command, "--plot", "a.csv").exit_code == 0
    assert (len(list(Path("eisfit-results").glob("a*.png"))), Path("a.csv").read_bytes()) == (1, before)


@BOTH
def test_a_pdf_has_the_overlay_and_a_page_for_each(run, command):
    done = run(*command, "a.csv", "absent.csv", *copies("b.csv"), "--plot=all.pdf")
    assert (done.exit_code, len(re.findall(rb"/Type /Page\b", Path("all.pdf").read_bytes()))) == (1, 3)


@BOTH
@pytest.mark.parametrize("option", [("--plot", "figure.jpg"), ("--plot=a.csv",)])
def test_another_format_is_refused_before_any_work(run, command, option):
    done = run(*command, "a.csv", *option)
    assert (done.exit_code, os.path.exists("eisfit-results")) == (2, False)
    assert "Use .png, .svg, .pdf" in done.stderr


def test_stored_fits_are_overlaid_without_fitting_again(run):
    files = ["a.csv", *copies("b.csv")]
    run(*FIT, *files)
    assert "Skipped 2 of 2" in run(*FIT, *files, "--resume", "--plot", "all.png").stderr
    assert Path("all.png").read_bytes().startswith(b"\x89PNG")
    figure = overlay_figure(eisfit.load_results("eisfit-results"))
    measured = np.loadtxt("a.csv", delimiter=",", skiprows=1)[::-1]
    np.testing.assert_allclose(figure.axes[0].lines[0].get_xydata(), measured[:, 1:] * [1, -1], rtol=1e-6)
    assert [text.get_text() for text in figure.legends[0].texts] == ["a", "b"]
