// The cochleagram and the roll on one time axis, with a cursor, zooming and scrolling.

import { byId, clamp, clock } from "./dom.js";
import { BELOW, Cochleagram, LEFT, begin, horizontalAxis, label, whenAppearanceChanges } from "./drawing.js";
import { Roll } from "./roll.js";

const MAP_CAPTION = "What the ear hears";
const MAP_SHARE = 0.34; // of the height
const GAP = 8;
const NARROWEST_S = 0.25;
const OPENING_PIXELS_PER_S = 35; // at least, so that a long recording opens with notes to be seen
const ZOOM_STEP = 1.6;
const DRAG_PIXELS = 5; // less is a click

export class Timeline {
  #area = byId("timeline");
  #canvas = this.#area.querySelector("canvas");
  #pointers = new Map();
  #dragged = 0;
  #frame;
  duration = 1;
  start = 0;
  span = 1;
  time = 0;

  // `onSeek` is told when the user moves the cursor, and `onToggle` when they press Space.
  constructor(onSeek, onToggle) {
    this.seek = (time) => {
      this.moveCursor(time);
      onSeek();
    };
    whenAppearanceChanges(this.#canvas, () => this.#draw());
    byId("zoom-in").onclick = () => this.zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.zoom(1 / ZOOM_STEP);
    byId("zoom-all").onclick = () => this.view(0, this.duration);
    byId("scroll").oninput = (event) => this.view(event.target.valueAsNumber, this.span);
    this.#area.onkeydown = (event) => this.#onKey(event, onToggle);
    this.#area.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    this.#followPointers();
  }

  show({ duration, cochleagram, notes, f0 }) {
    this.duration = Math.max(duration, 0.01);
    this.layers = [new Cochleagram(cochleagram), new Roll(notes, f0)];
    this.#area.ariaValueMax = this.duration;
    this.time = 0;
    this.view(0, this.#width() / OPENING_PIXELS_PER_S);
  }

  view(start, span) {
    this.span = Math.max(span, NARROWEST_S);
    if (this.span > 0.999 * this.duration) this.span = this.duration;
    this.start = clamp(start, 0, this.duration - this.span);
    Object.assign(byId("scroll"), { max: this.duration - this.span, value: this.start });
    byId("scroll").hidden = this.span === this.duration;
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  zoom(factor, around = this.#isShown(this.time) ? this.time : this.start + this.span / 2) {
    const span = Math.max(this.span / factor, NARROWEST_S);
    this.view(around - ((around - this.start) * span) / this.span, span);
  }

  moveCursor(time) {
    this.time = clamp(time, 0, this.duration);
    if (!this.#isShown(this.time)) this.view(this.time - this.span / 20, this.span);
    this.#placeCursor();
  }

  #isShown = (time) => time >= this.start && time <= this.start + this.span + 1e-9;

  #width = () => this.#canvas.clientWidth - LEFT;

  #timeAt(clientX) {
    const pixels = clientX - this.#canvas.getBoundingClientRect().left - LEFT;
    return this.start + clamp(pixels / this.#width(), 0, 1) * this.span;
  }

  #placeCursor() {
    byId("cursor").hidden = !this.#isShown(this.time);
    byId("cursor").style.left = `${LEFT + ((this.time - this.start) / this.span) * this.#width()}px`;
    byId("position").textContent = `${clock(this.time, 1)} / ${clock(this.duration, 1)}`;
    this.#area.ariaValueNow = this.time.toFixed(2);
  }

  #draw() {
    if (!this.layers || this.#width() <= 0) return;
    const { pen, width, height } = begin(this.#canvas);
    const map = { x: LEFT, y: 0, width: width - LEFT, height: Math.round(MAP_SHARE * height) };
    const roll = { ...map, y: map.height + GAP, height: height - map.height - GAP - BELOW };
    const end = this.start + this.span;
    [map, roll].forEach((box, n) => this.layers[n].draw(pen, box, this.start, end));
    pen.fillStyle = "#06051ac0";
    pen.fillRect(LEFT, 0, pen.measureText(MAP_CAPTION).width + 12, 20);
    label(pen, MAP_CAPTION, LEFT + 6, 11, "left", "#fff");
    horizontalAxis(pen, roll, this.start, end, (time, step) =>
      clock(time, step < 0.1 ? 2 : step < 1 ? 1 : 0));
    this.#placeCursor();
  }

  #onKey(event, onToggle) {
    const action = {
      " ": onToggle,
      ArrowLeft: () => this.seek(this.time - this.span / 20),
      ArrowRight: () => this.seek(this.time + this.span / 20),
      PageUp: () => this.seek(this.time - this.span),
      PageDown: () => this.seek(this.time + this.span),
      Home: () => this.seek(0),
      End: () => this.seek(this.duration),
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  // A plain turn of the wheel is left to the page. A touchpad's pinch comes with Ctrl.
  #onWheel(event) {
    if (event.ctrlKey) {
      this.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 100), this.#timeAt(event.clientX));
    } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.view(this.start + (event.deltaX / this.#width()) * this.span, this.span);
    } else return;
    event.preventDefault();
  }

  // A click seeks, a drag scrolls, and two fingers zoom.
  #followPointers() {
    const [area, pointers] = [this.#area, this.#pointers];
    area.onpointerdown = (event) => {
      if (event.button) return;
      this.#dragged = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, event.clientX);
      area.setPointerCapture(event.pointerId);
    };
    area.onpointermove = ({ pointerId, clientX }) => {
      if (!pointers.has(pointerId)) return;
      const before = pointers.get(pointerId);
      const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
      pointers.set(pointerId, clientX);
      this.#dragged += Math.abs(clientX - before);
      if (other === undefined) {
        this.view(this.start + ((before - clientX) / this.#width()) * this.span, this.span);
      } else {
        const apart = (x) => Math.max(Math.abs(x - other), 30);
        this.zoom(apart(clientX) / apart(before), this.#timeAt(other));
      }
    };
    area.onpointerup = ({ pointerId, clientX }) => {
      if (pointers.delete(pointerId) && this.#dragged < DRAG_PIXELS) this.seek(this.#timeAt(clientX));
    };
    area.onpointercancel = ({ pointerId }) => pointers.delete(pointerId);
  }
}
