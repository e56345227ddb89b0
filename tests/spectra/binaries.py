"""Synthetic spectra in the binary formats of Zahner and BioLogic."""

import struct
from datetime import datetime

import numpy as np

from tests.spectra.synthetic import F, Z


def ism(voltage="", current="", started=datetime(1980, 1, 1)):
    """Thales stores times as seconds since 1980, and swaps the case of its texts."""
    count = len(F)
    seconds = (started - datetime(1980, 1, 1)).total_seconds() + np.arange(count)
    tracks = np.concatenate([F, abs(Z), np.angle(Z), seconds])
    texts = (f"{started:%d%m%y}", "", voltage, current, *[""] * 8)
    return (
        b"\0\0\xff\xff\xff\xfe"
        + (count - 1).to_bytes(6)
        + struct.pack(f">{4 * count}d{count}h", *tracks, *[1000] * count)
        + b"".join(len(text).to_bytes(2) + text.swapcase().encode() for text in texts)
        + bytes(2 + 32 * 8)
    )


def mpr(columns, started=None, loop_starts=()):
    """`columns` are by EC-Lab's numbers for them. Number 4, the time, has double precision."""

    def module(name, version, body):
        return b"MODULE" + name.ljust(35) + struct.pack("<II", len(body), version) + b"03/04/25" + body

    count = len(next(iter(columns.values())))
    layout = "<" + "".join("d" if number == 4 else "f" for number in columns)
    data = struct.pack(f"<IB{len(columns)}H", count, len(columns), *columns).ljust(405, b"\0")
    data += b"".join(struct.pack(layout, *row) for row in zip(*columns.values(), strict=True))
    modules = [module(b"VMP Set", 0, bytes(100)), module(b"VMP data", 2, data)]
    if loop_starts:
        body = struct.pack(f"<{len(loop_starts) + 2}I", len(loop_starts) + 1, *loop_starts, count)
        modules.append(module(b"VMP loop", 0, body + bytes(40)))
    if started:
        days = (started - datetime(1899, 12, 30)).total_seconds() / 86400
        modules.append(module(b"VMP LOG", 0, bytes(0x249) + struct.pack("<d", days) + bytes(400)))
    return b"BIO-LOGIC MODULAR FILE\x1a".ljust(48) + bytes(4) + b"".join(modules)
