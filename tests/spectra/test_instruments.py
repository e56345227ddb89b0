"""A synthetic spectrum in the layout of each instrument."""

import json
import struct
import sys

import numpy as np
import pytest

from eisfit.base.errors import SpectrumError
from tests.spectra.synthetic import F, Z, assert_spectrum, codes, lines, read, read_all

N = len(F)
INDEX, ONE, RE, IM = np.arange(N), np.ones(N), Z.real, Z.imag
DEGREES = np.degrees(np.angle(Z))


def body(*columns, separator="\t", start=""):
    return "".join(f"{start}{line}\n" for line in lines(*columns, separator=separator))


def palmsens(**more):
    named = {"Frequency": F, "ZRe": RE, "ZIm": -IM} | more
    arrays = [
        {"Description": name, "DataValues": [{"V": v} for v in values]} for name, values in named.items()
    ]
    session = {"Type": "PalmSens.DataFiles.SessionFile", "Measurements": [{"DataSet": {"Values": arrays}}]}
    return (json.dumps(session) + "\ufeff").encode("utf-16")


def ivium(impedance):
    return (
        f"\0\0\nMethod=Impedance\nprimary_data \n3 \n{N} \n" + body(impedance.real, impedance.imag, F) + "7\n"
    )


GAMRY = (
    "EXPLAIN\nTAG\tEISGALV\nOCVCURVE\tTABLE\t26\n\tPt\tT\tVf\n\t#\ts\tV\n"
    + body(INDEX, INDEX, ONE, start="\t")
    + "ZCURVE\tTABLE\n\tPt\tFreq\tZreal\tZimag\tZsig\tIdc\n\t#\tHz\tohm\tohm\tV\tA\n"
    + body(INDEX, F, RE, IM, ONE, -2 * ONE, start="\t")
    + "EXPERIMENTABORTED\tTOGGLE\tT\tExperiment Aborted\n"
)
FILES = {
    "Gamry": GAMRY,
    "Gamry, decimal comma": GAMRY.replace(".", ","),
    "BioLogic": "EC-Lab ASCII FILE\nNb header lines : 4\n\nfreq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\tR/Ohm\t\n"
    + body(F, RE, -IM, ONE),
    "ZPlot": "ZPLOT2 ASCII\n  Freq(Hz)\tAmpl\tZ'(a)\tZ''(b)\tErr\nEnd Comments\n"
    + body(F, ONE, RE, IM, 0 * ONE),
    "ZView": '"Z60W Data File: Version 1.1"\n""\n0,2,0,1,0.1,10000\n26\n'
    + "\"  Freq (Hz)    Ampl   Z'(a)    Z''(b)\"\n"
    + body(F, ONE, RE, IM, separator=","),
    "Scribner": "FUELCELL DATA\nI (A)\tHFR (mOhm)\tZ_Freq (Hz)\tZ_Real (Ohm)\tZ_Imag (Ohm)\n"
    + "End Comments\n2\t0\t0\t0\t0\n2\t5\t10000\t0.005\t0.001\n"
    + body(2 * ONE, 0 * ONE, F, RE, IM),
    "Zahner text": "Lines: 26\n\nNumber   Frequency/Hz   impedance R/Ohm   impedance I/Ohm   Significance\n"
    + body(INDEX, F, RE, IM, ONE, separator="   ", start="  "),
    "Zahner CSV": "Number;Frequency [Hz];Impedance [Ω];Phase [°];Significance\n"
    + body(INDEX, F, abs(Z), DEGREES, ONE, separator=";"),
    "Autolab NOVA": "Index\tFrequency (Hz)\tZ' (Ω)\t-Z'' (Ω)\tZ (Ω)\n" + body(INDEX, F, RE, -IM, abs(Z)),
    "Autolab FRA": f"VERSION8.0\n {N}\n 1\n"
    + body(F, RE, -IM, *[0 * ONE] * 6, separator="\n ")
    + "1.1.2020\n",
    "CH Instruments": "A.C. Impedance\nInstrument Model:  CHI660E\nLow Frequency (Hz) = 0.1\n\n"
    + "Freq/Hz, Z'/ohm, Z\"/ohm, Z/ohm\n\n"
    + body(F, RE, IM, abs(Z), separator=", "),
    "Parstat": "Potential (V)\tCurrent (A)\tFrequency (Hz)\tZre (ohms)\tZim (ohms)\t\n1\t1\t0\t0\t0\n"
    + body(ONE, ONE, F, RE, IM),
    "VersaStudio": "<Application>\n<Segment1>\n"
    + "Definition=Segment #, Frequency(Hz), I Imag, Z Real, Z Imag, 0\n"
    + body(0 * ONE, F, ONE, RE, IM, separator=",")
    + "</Segment1>\n",
    "PowerSuite": ("Frequency\t Zre\t Zimg\n" + body(F, RE, IM)).replace("\n", "\r\r\n"),
    "Ivium": ivium(Z),
    "PalmSens session": palmsens(),
    "PalmSens CSV": "Notes:,\nfreq / Hz,neg. Phase / °,Z / Ohm,Z' / Ohm,Z'' / Ohm\n"
    + body(F, -DEGREES, abs(Z), RE, -IM, separator=","),
    "LabVIEW": "LabVIEW Measurement\t\nSamples\t26\t26\t26\t26\n***End_of_Header***\n"
    + "X_Value\tfreq [Hz]\tfreq meas [Hz]\treal [ohm]\timag [ohm]\tComment\n"
    + body(1.01 * F, F, RE, IM, start="\t").replace(".", ","),
}
ISM_START = b"\0\0\xff\xff\xff\xfe" + (N - 1).to_bytes(6)
MPR_START = b"BIO-LOGIC MODULAR FILE\x1a"


@pytest.mark.parametrize("name", FILES)
def test_instrument_layout(name):
    spectrum = read(FILES[name])
    assert_spectrum(spectrum)
    assert not codes(spectrum, "warning")


def test_recorded_current():
    assert read(GAMRY).dc_current == 2


@pytest.mark.parametrize(
    ("stated", "amperes"), [("-12.0A, Ampl: 500mA", 12), ("2,5A", 2.5), ("30.5uA", 30.5e-6)]
)
def test_zahner_states_its_current_above_the_table(stated, amperes):
    runs = [f"Current....:  {current}\n{FILES['Zahner text']}" for current in (stated, "3A")]
    assert [sweep.dc_current for sweep in read_all("".join(runs))] == pytest.approx([amperes, 3])


def test_palmsens_current_is_in_microamperes_and_must_be_steady():
    assert read(palmsens(Idc=-2e6 * ONE)).dc_current == pytest.approx(2)
    spectrum = read(palmsens(Idc=np.repeat([-3.66e5, -3.66e4], N // 2)))
    assert (spectrum.dc_current, codes(spectrum)) == (None, {"current-ignored"})


def test_ivium_data_set_gives_each_scan_once():
    first, second = read_all(ivium(Z) + ivium(Z) + ivium(2 * Z))
    assert_spectrum(first)
    assert_spectrum(second, F, 2 * Z)


def test_ivium_voltammogram_is_refused():
    with pytest.raises(SpectrumError, match="without an impedance scan"):
        read(ivium(Z).replace("Impedance", "CyclicVoltammetry"))


def test_zahner_binary():
    pytest.importorskip("zahner_analysis")
    tracks = np.concatenate([F, abs(Z), np.angle(Z), INDEX])
    assert_spectrum(read(ISM_START + struct.pack(f">{4 * N}d{N}h", *tracks, *[1000] * N)))


@pytest.mark.parametrize(
    ("raw", "module", "package"),
    [
        (MPR_START, "galvani.BioLogic", "galvani"),
        (ISM_START, "zahner_analysis.file_import.ism_import", "zahner_analysis"),
    ],
)
def test_without_the_extra_one_line_says_what_to_install(raw, module, package, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(SpectrumError, match=rf"^sample: [^\n]*pip install {package}[^\n]*export[^\n]*$"):
        read(raw)


@pytest.mark.parametrize("raw", [MPR_START, ISM_START])
def test_truncated_binary_file_is_refused(raw):
    with pytest.raises(SpectrumError, match="export"):
        read(raw + bytes(40))
