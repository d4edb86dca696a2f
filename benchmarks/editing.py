"""How fluid the page is in Chromium with ten minutes and 5,000 notes, beside 50 notes."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

import transcription
from benchmarks.browser import opened_page
from benchmarks.printing import print_table
from transcription.frames import FRAME_S, hertz

TAKES = {"50 notes": (50, 6.0), "5,000 notes": (5000, 599.0)}
REPEATS = 15
# Milliseconds of the page's own work for an action, up to the end of drawing the next frame.
TIMED = """async action => {
  const timeline = document.getElementById("timeline");
  await new Promise(requestAnimationFrame);
  await new Promise(resolve => setTimeout(resolve));
  const start = performance.now();
  timeline.dispatchEvent(new KeyboardEvent("keydown", {...action, bubbles: true}));
  const handled = performance.now() - start;
  await new Promise(requestAnimationFrame);
  return handled + window.drawing;
}"""
# Every frame's callback leaves its time in `window.drawing`.
FRAME_TIMER = """const request = requestAnimationFrame;
window.requestAnimationFrame = callback => request(time => {
  const start = performance.now();
  callback(time);
  if (time !== window.frame) Object.assign(window, {frame: time, drawing: 0});
  window.drawing += performance.now() - start;
});"""
# Milliseconds until the score shows an edit, and the longest that the page is busy meanwhile.
SCORE_FOLLOWS = """async () => {
  const [start, paper] = [performance.now(), document.getElementById("paper")];
  let [last, longest] = [start, 0];
  document.querySelector("[data-command=up]").click();
  while (paper.getAttribute("aria-busy") === "true") {
    await new Promise(resolve => setTimeout(resolve));
    [last, longest] = [performance.now(), Math.max(longest, performance.now() - last)];
  }
  return [last - start, longest];
}"""
ACTIONS = {
    "select the next note": {"key": "ArrowRight"},
    "change a pitch": {"key": "ArrowUp"},
    "undo": {"key": "z", "ctrlKey": True},
}


def write_take(count: int, seconds: float, path: Path) -> None:
    """Four voices on a grand staff, with a pitch track."""
    random, step = np.random.default_rng(0), 4 * seconds / count
    scale = np.add.outer(np.arange(36, 96, 12), [0, 2, 4, 5, 7, 9, 11]).ravel()
    notes = [
        transcription.Note(
            n // 4 * step,
            min((n // 4 + 0.9) * step, seconds),
            float(hertz(scale[23 - 6 * (n % 4) + random.integers(-3, 3)])),
            1 + n % 4,
        )
        for n in range(count)
    ]
    transcription.save(transcription.notate(notes, layout="piano"), path)
    times = np.arange(0, seconds, FRAME_S)
    f0 = np.interp(times, *np.array([(n.onset, n.frequency) for n in notes[::4]]).T)
    track = {"time": times.round(2).tolist(), "frequency": f0.round(2).tolist()}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"f0": track}))


def measure(page: Page, path: Path) -> dict[str, float]:
    def median(timed: Callable[[], float], repeats: int = REPEATS) -> float:
        page.wait_for_selector("#paper[aria-busy=false]")
        return float(np.median([timed() for _ in range(repeats)]))

    page.evaluate(FRAME_TIMER)
    page.set_input_files("#file", path)
    page.wait_for_selector("#score .note")
    page.locator("#timeline").press("Enter")
    times = {name: median(lambda a=a: page.evaluate(TIMED, a)) for name, a in ACTIONS.items()}
    page.wait_for_selector("#paper[aria-busy=false]")
    following = np.median([page.evaluate(SCORE_FOLLOWS) for _ in range(5)], axis=0)
    times["the score follows an edit"], times["the longest pause meanwhile"] = following
    page.click("#zoom-all")
    page.locator("#timeline").press("Control+a")
    times["change every pitch, all in view"] = median(
        lambda: page.evaluate(TIMED, {"key": "ArrowUp"}), 7
    )
    return times


def main() -> None:
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for count, seconds in TAKES.values():
            write_take(count, seconds, path := Path(folder, "take.json"))
            with opened_page(1400) as page:
                results.append(measure(page, path))
    pairs = ((name, short, results[1][name]) for name, short in results[0].items())
    rows = ([name, f"{x:.1f} ms", f"{y:.1f} ms", f"{y / x:.1f}"] for name, x, y in pairs)
    print_table(["Action", *TAKES, "Ratio"], rows)


if __name__ == "__main__":
    main()
