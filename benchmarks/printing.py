"""The scripts' tables, in the form in which docs/benchmarks.md has them."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it comes. A float gets three decimals."""
    for cells in (header, ["---"] * len(header)):
        print("|", " | ".join(cells), "|")
    for row in rows:
        cells = [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row]
        print(
            "| " + " | ".join(cells).replace("|  |", "| |").replace("|  |", "| |").strip() + " |",
            flush=True,
        )
    print()


def percent(share: float) -> str:
    return f"{100 * share:.1f} %"
