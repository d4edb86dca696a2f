// The keyboard. Space and undoing work anywhere in a result, and the other keys on the roll and the score.

import { byId } from "./dom.js";
import { ZOOM_STEP } from "./timeline.js";

const OCTAVE = 12;
const BIG_STEP = 5; // times the usual, with Shift

export function followKeys(timeline, editor, transport) {
  const { commands } = editor;
  const hasSelection = () => editor.take.selection.size > 0;
  const sideways = (direction) => (shift) =>
    hasSelection() ? editor.step(direction, shift) : timeline.seek(timeline.time + (direction * timeline.span) / 20);
  const ON_NOTES = {
    ArrowLeft: sideways(-1),
    ArrowRight: sideways(1),
    ArrowUp: (shift) => editor.raise(shift ? OCTAVE : 1),
    ArrowDown: (shift) => editor.raise(shift ? -OCTAVE : -1),
    Enter: () => editor.step(1, false),
    Escape: () => editor.take.select([]),
    Delete: commands.delete,
    Backspace: commands.delete,
    PageUp: () => timeline.seek(timeline.time - timeline.span),
    PageDown: () => timeline.seek(timeline.time + timeline.span),
    Home: () => timeline.seek(0),
    End: () => timeline.seek(timeline.duration),
    "+": () => timeline.zoom(ZOOM_STEP),
    "=": () => timeline.zoom(ZOOM_STEP),
    "-": () => timeline.zoom(1 / ZOOM_STEP),
    q: (shift) => editor.nudge(shift ? -BIG_STEP : -1),
    w: (shift) => editor.nudge(shift ? BIG_STEP : 1),
    e: (shift) => editor.lengthen(shift ? -BIG_STEP : -1),
    r: (shift) => editor.lengthen(shift ? BIG_STEP : 1),
    n: commands.add,
    s: commands.split,
    j: commands.join,
    h: commands.hand,
    x: commands.respell,
    o: commands.omit,
    b: commands.bar,
    t: commands.beat,
    l: () => transport.toggleLoop(),
    ...Object.fromEntries([..."123456789"].map((digit) => [digit, () => editor.moveToVoice(Number(digit))])),
  };

  function actionOf({ key, target, ctrlKey, metaKey, altKey, shiftKey }) {
    const name = key.length === 1 ? key.toLowerCase() : key;
    const isOnNotes = target.closest("#timeline, #paper, #title");
    if (altKey || !byId("result").offsetParent) return undefined;
    if (ctrlKey || metaKey) {
      if (target.matches("input[type=number], input[type=text], textarea")) return undefined;
      const selectAll = isOnNotes && (() => editor.take.select(editor.take.notes));
      return { z: shiftKey ? commands.redo : commands.undo, y: commands.redo, a: selectAll }[name];
    }
    // Space keeps its own meaning on a control that has one.
    if (name === " ") return !target.matches("button, select, summary, input[type=text], textarea") && (() => transport.toggle());
    // Tapping along goes on from the Play button.
    if (target.id === "play" && "bt".includes(name)) return ON_NOTES[name];
    return isOnNotes && ON_NOTES[name];
  }

  addEventListener("keydown", (event) => {
    const action = event.key && actionOf(event);
    if (!action) return;
    event.preventDefault();
    action(event.shiftKey);
  });
}
