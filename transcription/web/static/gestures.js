// What the mouse, a pen and fingers do on the timeline.
//
// A gesture is {drag, drop, tap}. Each is given the point where the pointer is.

import { byId, pitchOf } from "./dom.js";
import { moved, raised, resized } from "./edits.js";
import * as player from "./player.js";

const DRAG_PIXELS = 5; // less is a click
const SLACK_PIXELS = { mouse: 4, pen: 6, touch: 14 }; // by which a note may be missed
const STEADY_PIXELS = 10; // a note that is dragged up or down keeps its time within this

export function followPointers(timeline, editor) {
  const { area } = timeline;
  const pointers = new Map(); // where each is now
  let gesture, origin, isDragging, isTaken;
  const isDrawing = () => byId("tool").querySelector(":checked").value === "draw";
  const noteAt = (point, kind) => point.part === "roll" && timeline.roll.noteAt(point.x, point.y, SLACK_PIXELS[kind] ?? 4);

  function showDraft(draft) {
    timeline.roll.draft = draft;
    timeline.redraw();
  }

  function scrolling(from) {
    const { start } = timeline;
    return {
      drag: ({ x }) => timeline.view(start + ((from.x - x) / timeline.width()) * timeline.span, timeline.span),
      tap: ({ time }) => timeline.seek(time),
    };
  }

  function pinning(from, isAnyBeat) {
    const line = editor.pins.lineAt(from.time);
    const dragging = { drag: ({ time }) => showDraft({ pin: { ...line, time } }), drop: ({ time }) => editor.pins.move(line, time) };
    return { ...(line ? dragging : scrolling(from)), tap: ({ time }) => editor.pins.toggle(time, isAnyBeat ? null : 1) };
  }

  function changing(from, { note, edge }, adding) {
    const { take } = editor;
    const wasSelected = take.selection.has(note);
    if (!wasSelected) take.select(adding ? [...take.selection, note] : [note]);
    let [notes, changed, sounded] = [take.selected, take.selected, 0];
    const place = notes.indexOf(note);
    return {
      drag({ x, y, time }) {
        notes = take.selected; // an answer of the server may have completed them meanwhile
        const semitones = edge ? 0 : Math.round((from.y - y) / timeline.roll.row);
        const seconds = !edge && Math.abs(x - from.x) < STEADY_PIXELS ? 0 : time - from.time;
        changed = edge ? resized(notes, edge, seconds, take.limits) : raised(moved(notes, seconds, take.limits), semitones);
        if (semitones !== sounded) player.preview([changed[place]]);
        sounded = semitones;
        showDraft({ hidden: take.selection, notes: changed });
      },
      drop: () => changed.some((each, n) => each !== notes[n]) && take.replace(take.selected, changed),
      tap({ time }) {
        take.select(take.selected.filter((_, n) => (adding ? n !== place || !wasSelected : n === place)));
        if (adding) return;
        timeline.seek(time);
        player.preview([note]);
      },
    };
  }

  function framing(from, adding) {
    const { take } = editor;
    const before = adding ? take.selected : [];
    return {
      drag({ x, y, time }) {
        const [first, last] = [from.time, time].sort((a, b) => a - b);
        const [low, high] = [from.y, y].map(timeline.roll.pitchAt).sort((a, b) => a - b);
        const isBetween = (pitch) => pitch > low - 0.5 && pitch < high + 0.5;
        const framed = take.notes.filter((note) => note.offset > first && note.onset < last && isBetween(pitchOf(note.frequency)));
        take.select([...before, ...framed]);
        showDraft({ frame: [from.x, from.y, x - from.x, y - from.y] });
      },
      tap({ time }) {
        take.select(before);
        timeline.seek(time);
      },
    };
  }

  function drawing(from) {
    const pitch = timeline.roll.pitchAt(from.y);
    const noteTo = ({ time }) => editor.drawn(pitch, Math.min(from.time, time), Math.max(from.time, time));
    return {
      drag: (point) => showDraft({ notes: [noteTo(point)] }),
      drop: (point) => editor.add(noteTo(point)),
      tap: () => editor.add(editor.drawn(pitch, from.time)),
    };
  }

  function pinch(before, now, other) {
    const apart = ({ x }) => Math.max(Math.abs(x - other.x), 30);
    timeline.zoom(apart(now) / apart(before), other.time);
  }

  area.onpointerdown = (event) => {
    if (event.button) return;
    const point = timeline.pointAt(event);
    pointers.set(event.pointerId, point);
    area.setPointerCapture(event.pointerId);
    if (pointers.size > 1) {
      gesture = undefined;
      return showDraft(undefined);
    }
    const [found, adding] = [noteAt(point, event.pointerType), event.shiftKey || event.ctrlKey || event.metaKey];
    [origin, isDragging, isTaken] = [point, false, point.part === "roll" && (found || isDrawing())];
    if (point.part !== "roll") gesture = point.part === "ruler" ? pinning(point, adding) : scrolling(point);
    else gesture = found ? changing(point, found, adding) : isDrawing() ? drawing(point) : framing(point, adding);
  };

  // A finger on a note moves that, and anywhere else it may still scroll the page.
  area.addEventListener("touchstart", (event) => isTaken && event.preventDefault(), { passive: false });

  area.onpointermove = (event) => {
    const [point, before] = [timeline.pointAt(event), pointers.get(event.pointerId)];
    if (!before) {
      const found = noteAt(point, event.pointerType);
      const isOnLine = point.part === "ruler" && editor.pins.lineAt(point.time);
      area.dataset.over = found?.edge || isOnLine ? "edge" : found ? "note" : point.part;
      area.title = point.part === "ruler" ? "Click where a bar starts, or drag a beat. Click a pin to remove it." : "";
      return;
    }
    pointers.set(event.pointerId, point);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) return pinch(before, point, other);
    isDragging ||= Math.hypot(point.x - origin.x, point.y - origin.y) >= DRAG_PIXELS;
    if (isDragging) gesture?.drag(point);
  };

  area.onpointerup = area.onpointercancel = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    showDraft(undefined);
    if (event.type === "pointerup") gesture?.[isDragging ? "drop" : "tap"]?.(timeline.pointAt(event));
    gesture = undefined;
  };

  area.ondblclick = (event) => {
    const point = timeline.pointAt(event);
    if (point.part === "roll" && !noteAt(point, "mouse") && !isDrawing()) drawing(point).tap();
  };
}
