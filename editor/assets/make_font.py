"""Rebuilds interface.otf: the Latin part of Inter Medium, with even digits, a sharp and a flat.

Usage: python make_font.py Inter-Medium.otf   (needs fonttools)
"""

import sys
from pathlib import Path

from fontTools import subset
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.ttLib import TTFont

Point = tuple[int, int]
# Each step is one point for a line or three for a curve, in an em of 2816 units.
Contour = list[list[Point]]


def bar(left: int, right: int, bottom: int, height: int, rise: int) -> Contour:
    top = bottom + height
    return [[(left, bottom)], [(right, bottom + rise)], [(right, top + rise)], [(left, top)]]


SHARP = [
    bar(400, 590, -200, 2350, 0),
    bar(930, 1120, -60, 2350, 0),
    bar(140, 1380, 360, 320, 300),
    bar(140, 1380, 1120, 320, 300),
]
FLAT: list[Contour] = [
    [
        [(220, -80)],
        [(800, 260), (1270, 600), (1270, 1000)],
        [(1270, 1420), (760, 1500), (430, 1200)],
        [(430, 2290)],
        [(220, 2290)],
    ],
    [
        [(430, 300)],
        [(430, 940)],
        [(650, 1200), (950, 1190), (950, 940)],
        [(950, 720), (720, 500), (430, 300)],
    ],
]


def main() -> None:
    font = TTFont(sys.argv[1], recalcTimestamp=False)
    names = dict(font.getBestCmap())
    # Digits of one width keep changing numbers from jittering.
    gsub = font["GSUB"].table
    feature = next(f.Feature for f in gsub.FeatureList.FeatureRecord if f.FeatureTag == "tnum")
    table = gsub.LookupList.Lookup[feature.LookupListIndex[0]].SubTable[0]
    even = getattr(table, "ExtSubTable", table).mapping
    changes = {ord(c): even[names[ord(c)]] for c in "0123456789"}

    # Inter has no accidentals, so they take the place of two glyphs that are not kept.
    strings = font["CFF "].cff.topDictIndex[0].CharStrings
    for code, spare, width, contours in [
        (0x266F, 0x2605, 1520, SHARP),
        (0x266D, 0x2606, 1400, FLAT),
    ]:
        name = changes[code] = names[spare]
        old = strings[name]
        pen = T2CharStringPen(width - old.private.nominalWidthX, None)
        for start, *steps in contours:
            pen.moveTo(*start)
            for step in steps:
                (pen.lineTo if len(step) == 1 else pen.curveTo)(*step)
            pen.closePath()
        strings[name] = pen.getCharString(old.private, old.globalSubrs)
        font["hmtx"][name] = (width, 140)
    for cmap in font["cmap"].tables:
        cmap.cmap.update(changes)

    subsetter = subset.Subsetter(subset.Options(layout_features=["kern"], name_IDs=["*"]))
    subsetter.populate(unicodes=[*range(0x20, 0x180), *range(0x2010, 0x2027), 0x2212, *changes])
    subsetter.subset(font)
    font.save(Path(__file__).with_name("interface.otf"))


if __name__ == "__main__":
    main()
