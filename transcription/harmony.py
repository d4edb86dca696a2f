"""The chords that can be heard. A pitch class counts semitones from C."""

from dataclasses import dataclass, replace

# By their names in Harte's syntax, with the semitones of each note above the root.
QUALITIES = {
    "maj": (0, 4, 7),
    "min": (0, 3, 7),
    "7": (0, 4, 7, 10),
    "maj7": (0, 4, 7, 11),
    "min7": (0, 3, 7, 10),
    "dim": (0, 3, 6),
    "sus4": (0, 5, 7),
    "sus2": (0, 2, 7),
}
NO_CHORD = 12 * len(QUALITIES)  # the number of that class; the others count qualities, then roots


@dataclass(frozen=True)
class Harmony:
    """A chord as it sounds, whatever its spelling."""

    root: int
    quality: str
    bass: int

    @classmethod
    def numbered(cls, number: int) -> "Harmony":
        root, quality = divmod(number, len(QUALITIES))
        return cls(root, list(QUALITIES)[quality], root)

    @property
    def number(self) -> int:
        return self.root * len(QUALITIES) + list(QUALITIES).index(self.quality)

    @property
    def classes(self) -> list[int]:
        """From the root up."""
        return [(self.root + step) % 12 for step in QUALITIES[self.quality]]

    def transposed(self, steps: int) -> "Harmony":
        return replace(self, root=(self.root + steps) % 12, bass=(self.bass + steps) % 12)
