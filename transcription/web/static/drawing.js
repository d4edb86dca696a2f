// What the charts share: a sharp canvas, axes, and the ear's response as an image.

import { bytesOf } from "./api.js";

export const LEFT = 46; // pixels for the labels of the vertical axis
export const BELOW = 24;
const RAMP = [[6, 5, 26], [68, 20, 112], [158, 47, 127], [238, 96, 93], [254, 178, 122], [252, 250, 190]];
const OCTAVES_HZ = [125, 250, 500, 1000, 2000, 4000, 8000, 16000];

export const GRADIENT = `linear-gradient(90deg, ${RAMP.map((each) => `rgb(${each})`)})`;

const COLOURS = Array.from({ length: 256 }, (_, level) => {
  const place = (level / 256) * (RAMP.length - 1);
  const [below, above] = RAMP.slice(Math.floor(place));
  return [...below.map((value, n) => value + (above[n] - value) * (place % 1)), 255];
});

export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

export function whenAppearanceChanges(canvas, draw) {
  new ResizeObserver(draw).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
}

// Cleared, and measured in CSS pixels.
export function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  return { pen, width, height };
}

export function label(pen, text, x, y, align, fill = colour("faint")) {
  Object.assign(pen, { textAlign: align, fillStyle: fill });
  pen.fillText(text, x, y);
}

// Round values from `low` to `high`, along the bottom of `box`.
export function horizontalAxis(pen, box, low, high, spell) {
  const least = (80 * (high - low)) / box.width;
  const steps = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300];
  const step = steps.find((each) => each >= least) ?? steps.at(-1);
  for (let n = Math.ceil(low / step); n * step <= high + 1e-9; n++) {
    const [x, y] = [box.x + ((n * step - low) / (high - low)) * box.width, box.y + box.height];
    const text = spell(n * step, step);
    const room = box.x + box.width - pen.measureText(text).width / 2;
    label(pen, text, Math.min(x, room), y + 15, "center");
    pen.fillRect(x - 0.5, y, 1, 5);
  }
}

// Sections run upwards from the apex.
export function frequencyAxis(pen, box, cf) {
  let above = Infinity;
  for (const hertz of OCTAVES_HZ) {
    const section = cf.findIndex((each) => each >= hertz);
    const y = box.y + box.height * (1 - section / cf.length);
    if (section < 0 || above - y < 16 || y < box.y + 5) continue;
    label(pen, hertz < 1000 ? `${hertz} Hz` : `${hertz / 1000} kHz`, box.x - 4, y, "right");
    above = y;
  }
}

export class Cochleagram {
  constructor({ step, cf, levels }) {
    Object.assign(this, { step, cf, levels: bytesOf(levels) });
  }

  // The image is kept, since most edits leave the view as it is.
  draw(pen, box, start, end) {
    const view = [Math.max(Math.round(box.width * devicePixelRatio), 1), start, end];
    if (`${view}` !== this.view) Object.assign(this, { view: `${view}`, image: this.#paint(...view) });
    pen.drawImage(this.image, box.x, box.y, box.width, box.height);
    frequencyAxis(pen, box, this.cf);
  }

  // A pixel that covers several frames shows their mean.
  #paint(columns, start, end) {
    const rows = this.cf.length;
    const last = this.levels.length / rows - 1;
    const image = new ImageData(columns, rows);
    const frames = (end - start) / this.step / columns;
    for (let column = 0; column < columns; column++) {
      const place = Math.min(start / this.step + column * frames, last);
      const first = Math.floor(place);
      const count = Math.min(Math.max(Math.round(frames), 1), last + 1 - first);
      const next = count === 1 && first < last ? place - first : 0;
      for (let row = 0; row < rows; row++) {
        let cell = first * rows + row;
        let sum = next && next * (this.levels[cell + rows] - this.levels[cell]);
        for (let n = 0; n < count; n++, cell += rows) sum += this.levels[cell];
        image.data.set(COLOURS[Math.round(sum / count)], 4 * ((rows - 1 - row) * columns + column));
      }
    }
    const sheet = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    sheet.getContext("2d").putImageData(image, 0, 0);
    return sheet;
  }
}
