"""How the bars of an uneven meter are grouped, such as 7/8 into 3 + 2 + 2."""

from collections import Counter, defaultdict
from dataclasses import replace

from transcription.notation.bars import Bars
from transcription.notation.meters import WHOLE, Meter
from transcription.notation.score import Score

GROUP_UNITS = (2, 3)
USUAL_SHARE = 0.5  # of the fullest place's notes: a group should start where more than this do


def beamed_bars(score: Score) -> Bars:
    """Its bars, with the groups of each uneven meter where its notes start."""
    bars = score._bars
    uneven = {
        meter for meter in bars.meters if meter.unit >= 8 and meter.count > 4 and meter.count % 3
    }
    starts = defaultdict[Meter, Counter[float]](Counter)
    for note in score._printed if uneven else ():
        line, meter = bars.bar_at(note._ticks[0])
        starts[meter][(note._ticks[0] - line) * meter.unit / WHOLE] += 1
    beamed = {meter: _beamed(meter, starts[meter]) for meter in uneven}
    return Bars(bars.ticks, tuple(beamed.get(meter, meter) for meter in bars.meters))


def _beamed(meter: Meter, starts: Counter[float]) -> Meter:
    usual = USUAL_SHARE * max(starts.values(), default=0)
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0, ())}
    for end in range(2, meter.count + 1):
        begun = ((end - units, units) for units in GROUP_UNITS[::-1] if end - units in best)
        options = [(best[at][0] + starts[at] - usual, (*best[at][1], units)) for at, units in begun]
        best[end] = max(options, key=lambda option: option[0])
    return replace(meter, beaming=best[meter.count][1]) if starts else meter
