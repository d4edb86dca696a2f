// The Play button and what goes with it: the mix, the speed and the loop.

import { accompaniment } from "./chords.js";
import { byId, showRunning } from "./dom.js";
import * as player from "./player.js";

const END_S = 0.05; // a cursor this near to the end plays from the start

export class Transport {
  #playback;
  #loop; // [from, to] in seconds

  // `onTime` is told what is sounding, or undefined when that stops.
  constructor(timeline, onTime) {
    Object.assign(this, { timeline, onTime });
    byId("play").onclick = () => this.toggle();
    byId("mix").onchange = () => this.#mix();
    byId("speed").onchange = () => this.resume();
    byId("loop").onclick = () => this.toggleLoop();
  }

  show(take, buffer) {
    player.stop();
    Object.assign(this, { take, buffer });
    byId("mix").hidden = !buffer;
    this.#setLoop(undefined);
  }

  toggle() {
    if (this.#playback) player.stop();
    else this.#play();
  }

  // Goes on from the cursor with what has changed, if it is playing.
  resume() {
    if (this.#playback) this.#play();
  }

  // The loop is the selection at this moment, or else everything, so that edits can go on within it.
  toggleLoop() {
    const notes = this.take.selected;
    const selected = notes.length ? [notes[0].onset, Math.max(...notes.map((note) => note.offset))] : this.take.limits;
    this.#setLoop(this.#loop ? undefined : selected);
    if (this.#loop) this.timeline.moveCursor(this.#loop[0]);
    this.resume();
  }

  #setLoop(range) {
    this.#loop = range;
    byId("loop").setAttribute("aria-pressed", Boolean(range));
    this.timeline.markLoop(range);
  }

  #play() {
    const { timeline, take, buffer } = this;
    const [first, to] = this.#loop ?? take.limits;
    this.#playback = player.play({
      buffer,
      wav: take.recording.wav,
      notes: [...take.notes, ...accompaniment(take)].sort((a, b) => a.onset - b.onset),
      from: timeline.time > first && timeline.time < to - END_S ? timeline.time : first,
      to,
      speed: Number(byId("speed").value),
      onTime: (time) => {
        timeline.moveCursor(time);
        this.onTime(time);
      },
      onEnd: (complete) => {
        this.#playback = undefined;
        if (complete) timeline.moveCursor(first);
        if (complete && this.#loop) return this.#play();
        showRunning(byId("play"), false, "Play");
        this.onTime(undefined);
      },
    });
    this.#mix();
    showRunning(byId("play"), true, "Play");
  }

  #mix() {
    this.#playback?.mix(this.buffer ? byId("mix").querySelector(":checked").value : "notes");
  }
}
