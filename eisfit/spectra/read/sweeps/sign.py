"""Give Im Z its physical sign, and say what that took."""

import numpy as np

from eisfit.base.arrays import Complexes, Integers
from eisfit.base.notice import Notice
from eisfit.spectra.read.checks.plausibility import causal_sign
from eisfit.spectra.read.columns.block import Block
from eisfit.spectra.read.columns.layouts import parts_of

_SWEEPS_ASKED = 20
_MEND = 'set data.imaginary_sign to "physical" (the column holds Im Z) or "negated" (it holds -Im Z)'


def physical_impedance(
    block: Block, sweeps: list[Integers], setting: object, vendor: str | None
) -> tuple[Complexes, list[Notice]]:
    """`sweeps` lists the rows of each sweep. A vendor's convention and the setting are never overruled."""
    stored = block.stored_impedance
    real_is_negative = np.mean(stored.real < 0) > 0.75
    notices: list[Notice] = []
    if setting:
        impedance = {"physical": stored, "negated": stored.conj(), "both_negated": -stored}[str(setting)]
        if np.mean(impedance.real < 0) > 0.75 or _votes(block, impedance, sweeps)[1]:
            message = f'The data contradict data.imaginary_sign = "{setting}". Try without that setting.'
            notices.append(Notice("sign-doubtful", message))
        return impedance, notices

    impedance = stored.conj() if block.heading_negated else stored
    if real_is_negative:
        impedance = -impedance
    in_favour, against = _votes(block, impedance, sweeps)
    flip = against > in_favour and (real_is_negative or not vendor)
    if real_is_negative:
        what = "it" if flip else "both parts"
        message = f"Re Z is negative, as from an electronic load; changed the sign of {what}."
        notices.append(Notice("sign-flipped", message, "note"))
    elif flip:
        holds = "Im Z" if block.heading_negated else "-Im Z"
        is_headed = any(column.heading.text for column in parts_of(block.layout).values())
        message = (
            f"The imaginary column was read as {holds}{', though its heading says otherwise' * is_headed}: "
            "only with that sign do the arcs have the shape of a real impedance. Nothing needs to be done."
        )
        notices.append(Notice("sign-flipped", message, "warning" if block.own_format else "note"))

    if against and (in_favour or not flip):
        cause = "differs between sweeps" if in_favour else f"seems to break the {vendor} convention"
        notices.append(Notice("sign-doubtful", f"The sign of Im Z {cause}. Check it, and {_MEND}."))
    elif not (in_favour or against or vendor or block.own_format):
        holds = "-Im Z" if block.heading_negated != real_is_negative else "Im Z"
        message = (
            f"The data do not show the sign of Im Z; assumed the file holds {holds}. To be sure, {_MEND}."
        )
        notices.append(Notice("sign-undecided", message))
    return impedance.conj() if flip else impedance, notices


def _votes(block: Block, impedance: Complexes, sweeps: list[Integers]) -> tuple[int, int]:
    """How many sweeps confirm the sign of Im Z, and how many contradict it."""
    asked = sweeps[:: len(sweeps) // _SWEEPS_ASKED + 1]
    signs = [causal_sign(block.frequency_hz[rows], impedance[rows]) for rows in asked]
    return signs.count(1), signs.count(-1)
