// The notes by voice and the pitch track, as a piano roll.

import { spelled } from "./dom.js";
import { colour, label } from "./drawing.js";

const NAMES = ["C", "", "D", "", "E", "F", "", "G", "", "A", "", "B"];
const VOICE_COLOURS = 6;
const LEAST_SEMITONES = 14;
const MARGIN_SEMITONES = 2.5;
const LEAP_SEMITONES = 2; // from one frame to the next: the track's line is broken there

const pitchOf = (hertz) => 69 + 12 * Math.log2(hertz / 440);

export const voiceColour = (voice) => `voice-${(voice - 1) % VOICE_COLOURS}`;

export class Roll {
  constructor(notes, f0) {
    Object.assign(this, { notes, times: f0.time, track: f0.frequency.map(pitchOf) });
    const pitches = notes.length ? notes.map((note) => pitchOf(note.frequency)) : [60];
    const [low, high] = [Math.min(...pitches), Math.max(...pitches)];
    this.semitones = Math.max(high - low + 2 * MARGIN_SEMITONES, LEAST_SEMITONES);
    this.lowest = (low + high - this.semitones) / 2;
  }

  draw(pen, box, start, end) {
    const row = box.height / this.semitones;
    const x = (time) => box.x + ((time - start) / (end - start)) * box.width;
    const y = (pitch) => box.y + box.height - (pitch - this.lowest) * row;
    const keys = Array.from({ length: this.semitones + 2 }, (_, n) => Math.floor(this.lowest) + n);
    for (const key of keys) {
      const named = row >= 10 ? NAMES[key % 12] : key % 12 === 0 || (row >= 3 && key % 12 === 7);
      if (named && y(key) > box.y + 6 && y(key) < box.y + box.height - 4) {
        label(pen, `${NAMES[key % 12]}${Math.floor(key / 12) - 1}`, box.x - 6, y(key), "right");
      }
    }
    pen.save();
    pen.beginPath();
    pen.rect(box.x, box.y, box.width, box.height);
    pen.clip();
    pen.fillStyle = colour("stripe");
    for (const key of keys) if (!NAMES[key % 12]) pen.fillRect(box.x, y(key + 0.5), box.width, row);

    const shown = this.notes.filter((note) => note.offset > start && note.onset < end);
    const fills = Array.from({ length: VOICE_COLOURS }, (_, n) => colour(voiceColour(n + 1)));
    const height = Math.max(row, 4);
    for (const note of shown) {
      const width = Math.max(x(note.offset) - x(note.onset) - 1, 1);
      pen.fillStyle = fills[(note.voice - 1) % VOICE_COLOURS];
      pen.beginPath();
      pen.roundRect(x(note.onset), y(pitchOf(note.frequency)) - height / 2, width, height, 3);
      pen.fill();
    }
    this.drawTrack(pen, x, y, start, end);
    const ink = colour("ink");
    for (const note of row >= 9 ? shown : []) {
      const left = Math.max(x(note.onset), box.x) + 1;
      const name = spelled(note.name);
      if (x(note.offset) - left < pen.measureText(name).width) continue;
      label(pen, name, left, y(pitchOf(note.frequency)) - height / 2 - 7, "left", ink);
    }
    pen.restore();
    pen.strokeStyle = colour("line");
    pen.strokeRect(box.x + 0.5, box.y + 0.5, box.width - 1, box.height - 1);
  }

  drawTrack(pen, x, y, start, end) {
    // Thin or left out when a pixel holds many frames, or it would cover the notes.
    const pixelsPerSecond = x(1) - x(0);
    if (pixelsPerSecond < 8) return;
    Object.assign(pen, { strokeStyle: colour("ink"), lineWidth: pixelsPerSecond > 25 ? 1.2 : 0.4 });
    pen.beginPath();
    this.times.forEach((time, n) => {
      if (time < start - 0.02 || time > end + 0.02 || !Number.isFinite(this.track[n])) return;
      const joined = Math.abs(this.track[n] - this.track[n - 1]) < LEAP_SEMITONES;
      pen[joined ? "lineTo" : "moveTo"](x(time), y(this.track[n]));
    });
    pen.stroke();
  }
}
