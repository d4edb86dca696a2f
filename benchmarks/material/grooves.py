"""How bands of each style play a bar.

A pattern has a sign for each sixteenth, and a dot for none. Drums and chords strike at an "x", and
softly at an "o"; a chord stops at a "-". A bass plays the chord's lowest note at a "1", its third,
fifth or octave at "3", "5" and "8", and a step towards the next chord at a "w".
"""

from dataclasses import dataclass

PIANOS, ORGANS, PADS = (0, 0, 1, 2, 4, 5), (16, 17, 18), (48, 49, 50, 52, 88, 89, 90)
ACOUSTICS, ELECTRICS, DRIVEN = (24, 25, 25), (26, 27, 27, 28), (29, 30, 30)
UPRIGHTS, BASSES, SYNTHESISED = (32, 32, 43), (33, 33, 34, 35, 36), (38, 39, 33)
QUARTERS, EIGHTHS, SIXTEENTHS = "x...x...x...x...", "x.o.x.o.x.o.x.o.", "xoooxoooxoooxooo"
BACKBEAT, OFFBEATS, WHOLE = "....x.......x...", "..x-..x-..x-..x-", "x..............."
HALVES, STRUM = "x.......x.......", "x...x.o...o.x.o."


@dataclass(frozen=True)
class Groove:
    tempi: tuple[int, int]  # quarters a minute
    kicks: tuple[str, ...]
    snares: tuple[str, ...]
    cymbals: tuple[str, ...]
    bass: tuple[str, ...]
    chords: tuple[str, ...]
    bass_programs: tuple[int, ...]
    chord_programs: tuple[int, ...]
    sevenths: float  # share of the chords
    swung: float = 0  # share of the songs whose eighths are
    shuffled: float = 0  # and whose sixteenths are
    drummed: float = 0.9
    kits: tuple[int, ...] = (0, 0, 8, 16)

    @property
    def beats(self) -> int:
        return len(self.bass[0]) // 4


GROOVES = {
    "rock": Groove(
        (85, 190),
        ("x.......x.x.....", "x.....x.x.......", "x.x.....x.x...x.", SIXTEENTHS, HALVES),
        (BACKBEAT,),
        (EIGHTHS, QUARTERS),
        ("1.1.1.1.1.1.1.1.", "1.....1.1.....5.", "1..1..1.1...w..."),
        (EIGHTHS, WHOLE, STRUM, "x..x..x.x..x..x."),
        BASSES, DRIVEN + ELECTRICS + ORGANS, sevenths=0.1,
    ),
    "ballad": Groove(
        (58, 112),
        ("x.....x.x.......", "x......xx.......", "x.......x.x....."),
        (BACKBEAT,),
        (EIGHTHS, SIXTEENTHS),
        ("1...............", "1.....1.1.......", "1.....5.8...w..."),
        (QUARTERS, WHOLE, HALVES, EIGHTHS, "x...x.oo.oo.x.oo", "x..x..x.x......."),
        BASSES + PIANOS[:2], PIANOS + ACOUSTICS + PADS, sevenths=0.3, shuffled=0.1, drummed=0.5,
    ),
    "disco": Groove(
        (104, 138),
        (QUARTERS,),
        (BACKBEAT,),
        (OFFBEATS, SIXTEENTHS, EIGHTHS),
        ("1.8.1.8.1.8.1.8.", "1..1..5.8..5.1w.", "..1...1...1...1."),
        (WHOLE, OFFBEATS, "x-.x-.x-..x-.x-.", "xo-oxo-oxo-oxo-o"),
        BASSES + SYNTHESISED, PIANOS + ELECTRICS + PADS, sevenths=0.45, kits=(0, 16, 24, 25),
    ),
    "hip-hop": Groove(
        (76, 108),
        ("x......x..x.....", "x..x....x.x.....", "x.x....x.xx....x", "x.....x...x..x.."),
        (BACKBEAT, "....x..o.o..x..o"),
        (EIGHTHS, SIXTEENTHS),
        ("1......1..1.....", "1..1-...5.1-..w.", "1-........1-...."),
        (WHOLE, "x-....x-........", "....x-......x-..", EIGHTHS),
        SYNTHESISED + UPRIGHTS, PIANOS + PADS + (11, 45, 27), sevenths=0.5, shuffled=0.5,
        drummed=1, kits=(0, 8, 16, 24, 25, 25),
    ),
    "jazz": Groove(
        (70, 215),
        ("o...o...o...o...", "o.............o.", "................"),
        ("......o.........", "..o.......o.....", "....o.......o..."),
        ("x...x.o.x...x.o.", "x...x...x...x.o."),
        ("1...3...5...w...", "1...5...8...w...", "1...w...3...w...", "1.......5......."),
        ("x-....x-........", "..x-....x-....x.", "x-..x-..x-..x-..", "x.....x.......x-", HALVES),
        UPRIGHTS, (0, 0, 0, 26, 26, 11, 4, 61), sevenths=0.92, swung=0.95, drummed=0.75,
        kits=(32, 40),
    ),
    "blues": Groove(
        (62, 170),
        (HALVES, "x.....x.x.....x.", QUARTERS),
        (BACKBEAT,),
        (EIGHTHS, "x...x.o.x...x.o."),
        ("1...3...5...8...", "1.1.1.1.1.1.1.1.", "1.1.3.3.5.5.8.5.", "1.....1.5.....5."),
        (EIGHTHS, OFFBEATS, "....x-......x-..", QUARTERS),
        BASSES + UPRIGHTS, ELECTRICS + ACOUSTICS + (0, 3, 16, 22, 29), sevenths=0.8, swung=0.85,
        drummed=0.6, kits=(0, 8, 32),
    ),
    "country": Groove(
        (78, 190),
        (HALVES,),
        (BACKBEAT, "o.o.x.o.o.o.x.o."),
        (EIGHTHS, QUARTERS),
        ("1...-...5...-...", "1.......5...w...", "1.....1.5......."),
        ("....x-......x-..", "o...x.o.o...x.o.", STRUM, EIGHTHS),
        UPRIGHTS + BASSES[:2], (*ACOUSTICS, 27, 105, 0, 110), sevenths=0.15, swung=0.35,
        drummed=0.65, kits=(0, 40, 32),
    ),
    "reggae": Groove(
        (64, 96),
        (BACKBEAT, QUARTERS, HALVES),
        (BACKBEAT,),
        (SIXTEENTHS, EIGHTHS),
        ("1.11..5.3.1-....", "1..1.3..5-..1.w.", "..111.5-..1.3-.."),
        (OFFBEATS, "..xo-.xo-.xo-.xo"),
        BASSES, (27, 27, 0, 16, 17, 7), sevenths=0.15, shuffled=0.6,
    ),
    "latin": Groove(
        (96, 160),
        ("x.....x.x.....x.", "x.....x.....x..."),
        ("o.....o.....o...", "o..o..o...o.o..."),
        (EIGHTHS, "x...x.o.x...x.o."),
        ("1.....5.5.....1.", "1.....3.....5...", "1.......5...8..."),
        ("x...x-....x...x-", "x.....x.....x...", "x.o...o.x...x..."),
        UPRIGHTS + BASSES[:2], (24, 24, 0, 4, 21, 61), sevenths=0.6, drummed=0.75,
    ),
    "waltz": Groove(
        (78, 195),
        ("x...........",),
        ("....o...o...", "........x..."),
        ("x...o...o...", "x.o.x.o.x.o.", "x...x.o.x..."),
        ("1...-.......", "1...........", "1.......5...", "1...3...w..."),
        ("....x-..x-..", "x...........", "o...x.o.x.o.", "x.o.o.o.o.o.", "x...o...o..."),
        (*UPRIGHTS, 33, 0, 42, 58), PIANOS + ACOUSTICS + (21, 45, 46, 48), sevenths=0.25,
        swung=0.2, drummed=0.45, kits=(0, 32, 40),
    ),
}  # fmt: skip
