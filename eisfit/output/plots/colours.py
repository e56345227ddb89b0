"""One colour for each process, in the figures and the report alike."""

from zlib import crc32

# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, YELLOW = "#E69F00", "#56B4E9", "#F0E442"
BLACK, GREY = "#000000", "#8C8C8C"

_OF_PROCESS = {
    "hfr": GREY,
    "charge_transfer": BLUE,
    "kinetic": BLUE,  # its loss of voltage
    "proton_transport": ORANGE,
    "ccl_oxygen_transport": GREEN,
    "gdl": SKY,
    "channel": PURPLE,
    "anode": VERMILION,
    "relaxation": YELLOW,
    "cable": BLACK,
}
_SPARE = ("#882255", "#999933", "#332288", "#44AA99")  # from Tol's palette


def process_colour(part: str) -> str:
    """For a part of the resistance, of the losses or of the relaxation times."""
    return _OF_PROCESS.get(part) or _SPARE[crc32(part.encode(errors="replace")) % len(_SPARE)]
