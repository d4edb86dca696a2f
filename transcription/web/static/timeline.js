// The cochleagram, the bars and the roll on one time axis, with a cursor, zooming and scrolling.

import { byId, clamp, clock } from "./dom.js";
import { BELOW, Cochleagram, LEFT, begin, colour, horizontalAxis, label, whenAppearanceChanges } from "./drawing.js";
import { Roll } from "./roll.js";

const MAP_CAPTION = "What the ear hears";
const MAP_SHARE = 0.24; // of the height
const GAP = 6;
const RULER_PIXELS = 26;
const NARROWEST_S = 0.25;
const OPENING_PIXELS_PER_S = 55; // at least, so that a long recording opens with notes to be seen
export const ZOOM_STEP = 1.6;

export class Timeline {
  area = byId("timeline");
  #canvas = this.area.querySelector("canvas");
  #frame;
  #loop;
  duration = 1;
  start = 0;
  span = 1;
  time = 0;

  // `onSeek` is told when the user moves the cursor.
  constructor(onSeek) {
    this.seek = (time) => {
      this.moveCursor(time);
      onSeek();
    };
    whenAppearanceChanges(this.#canvas, () => this.#draw());
    byId("zoom-in").onclick = () => this.zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.zoom(1 / ZOOM_STEP);
    byId("zoom-all").onclick = () => this.view(0, this.duration);
    byId("scroll").oninput = (event) => this.view(event.target.valueAsNumber, this.span);
    this.area.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
  }

  show(take) {
    const { cochleagram } = take.recording;
    this.duration = Math.max(take.limits[1], 0.01);
    this.map = cochleagram && new Cochleagram(cochleagram);
    this.roll = new Roll(take);
    this.roll.fit(true);
    this.area.setAttribute("aria-valuemax", this.duration);
    this.time = take.limits[0];
    this.view(this.time, this.width() / OPENING_PIXELS_PER_S);
  }

  view(start, span) {
    this.span = Math.max(span, NARROWEST_S);
    if (this.span > 0.999 * this.duration) this.span = this.duration;
    this.start = clamp(start, 0, this.duration - this.span);
    Object.assign(byId("scroll"), { max: this.duration - this.span, value: this.start });
    byId("scroll").hidden = this.span === this.duration;
    this.redraw();
  }

  redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  zoom(factor, around = this.#isShown(this.time) ? this.time : this.start + this.span / 2) {
    const span = Math.max(this.span / factor, NARROWEST_S);
    this.view(around - ((around - this.start) * span) / this.span, span);
  }

  moveCursor(time) {
    this.time = clamp(time, 0, this.duration);
    this.reveal(this.time);
    this.#placeCursor();
  }

  reveal(time) {
    if (!this.#isShown(time)) this.view(time - this.span / 20, this.span);
  }

  markLoop(range) {
    this.#loop = range;
    this.redraw();
  }

  width = () => this.#canvas.clientWidth - LEFT;

  // Where a pointer is: in the canvas's pixels, in time, and over which part.
  pointAt({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    const [x, y, { ruler, roll }] = [clientX - left, clientY - top, this.#layOut()];
    const part = y < ruler.y || y > roll.y + roll.height || x < LEFT ? "axis" : y < roll.y ? "ruler" : "roll";
    return { x, y, part, time: this.start + clamp((x - LEFT) / this.width(), 0, 1) * this.span };
  }

  #isShown = (time) => time >= this.start && time <= this.start + this.span + 1e-9;

  #layOut() {
    const height = this.#canvas.clientHeight;
    const map = { x: LEFT, y: 0, width: this.width(), height: this.map ? Math.round(MAP_SHARE * height) : 0 };
    const ruler = { ...map, y: map.height + GAP, height: RULER_PIXELS };
    const roll = { ...map, y: ruler.y + ruler.height, height: height - ruler.y - ruler.height - BELOW };
    this.roll.place(roll, this.start, this.start + this.span);
    return { map, ruler, roll };
  }

  #placeCursor() {
    byId("cursor").hidden = !this.#isShown(this.time);
    byId("cursor").style.left = `${LEFT + ((this.time - this.start) / this.span) * this.width()}px`;
    byId("position").textContent = `${clock(this.time, 1)} / ${clock(this.duration, 1)}`;
    this.area.setAttribute("aria-valuenow", this.time.toFixed(2));
  }

  #draw() {
    if (!this.roll || this.width() <= 0) return;
    const [{ pen }, { map, ruler, roll }, end] = [begin(this.#canvas), this.#layOut(), this.start + this.span];
    if (this.map) {
      this.map.draw(pen, map, this.start, end);
      pen.fillStyle = "#06051ac0";
      pen.fillRect(LEFT, 0, pen.measureText(MAP_CAPTION).width + 12, 20);
      label(pen, MAP_CAPTION, LEFT + 6, 11, "left", "#fff");
    }
    this.roll.draw(pen, ruler);
    horizontalAxis(pen, roll, this.start, end, (time, step) => clock(time, step < 0.1 ? 2 : step < 1 ? 1 : 0));
    if (this.#loop) {
      const [left, right] = this.#loop.map((time) => this.roll.x(clamp(time, this.start, end)));
      Object.assign(pen, { fillStyle: colour("accent"), globalAlpha: 0.1 });
      pen.fillRect(left, ruler.y, right - left, ruler.height + roll.height);
    }
    this.#placeCursor();
  }

  // A plain turn of the wheel is left to the page. A touchpad's pinch comes with Ctrl.
  #onWheel(event) {
    if (event.ctrlKey) {
      this.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 100), this.pointAt(event).time);
    } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.view(this.start + (event.deltaX / this.width()) * this.span, this.span);
    } else return;
    event.preventDefault();
  }
}
