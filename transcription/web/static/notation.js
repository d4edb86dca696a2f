// The controls for how the notes are written, and the summary that follows them.

import { byId, spelled } from "./dom.js";
import { gridOf, quartersIn } from "./grid.js";
import { staffNames } from "./staves.js";

const METERS = ["2/4", "3/4", "4/4", "5/4", "6/4", "2/2", "3/2", "3/8", "5/8", "6/8", "7/8", "9/8", "12/8"];
const KEYS = [
  ..."C G D A E B F# F Bb Eb Ab Db Gb".split(" ").map((tonic) => `${tonic} major`),
  ..."A E B F# C# G# D G C F Bb Eb".split(" ").map((tonic) => `${tonic} minor`),
];
const LAYOUTS = { parts: "A staff for each voice", piano: "Piano", staff: "One staff" };
const CLEFS = { auto: "Automatic", treble: "Treble", bass: "Bass", alto: "Alto", tenor: "Tenor" };
const OCTAVE_CLEFS = { "treble down": "Treble, octave lower", "treble up": "Treble, octave higher", "bass down": "Bass, octave lower" };
const SHORTEST = { "": "Automatic", 4: "Quarter", 8: "Eighth", 16: "Sixteenth", 32: "32nd" };
const TEMPO_RANGE = [20, 400];
const WIDEST_TRANSPOSITION = 24;
const FRACTIONS = { 0: "", 0.25: "¼", 0.33: "⅓", 0.5: "½", 0.67: "⅔", 0.75: "¾" };

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const signed = (count) => `${count > 0 ? "+" : "−"}${Math.abs(count)}`;

function inQuarters(quarters) {
  const fraction = FRACTIONS[Number((quarters % 1).toFixed(2))];
  const number = fraction === undefined ? quarters : `${Math.floor(quarters) || ""}${fraction}`;
  return `${number} quarter${quarters > 1 ? "s" : ""}`;
}

// Only a list that has changed is replaced, or one that is open would close.
function offer(id, options, value) {
  const [select, wanted] = [byId(id), JSON.stringify(options)];
  if (select.dataset.options !== wanted) select.replaceChildren(...options.map(([own, text]) => new Option(text, own)));
  select.dataset.options = wanted;
  select.value = value;
}

const choicesOf = (values) => [...new Set(values)].map((each) => [each, spelled(each)]);

// A field that is being typed into is left alone.
function fill(id, value) {
  if (byId(id) !== document.activeElement) byId(id).value = value;
}

export class Notation {
  constructor() {
    const ask = (options, score) => this.take.change({ ask: options, score });
    const set = (score) => this.take.change({ score });
    const ON_CHANGE = {
      tempo: (field) => field.reportValidity() && ask({ tempo: field.valueAsNumber, meter: this.#hasOneMeter() ? byId("meter").value : undefined }),
      meter: ({ value }) => ask({ meter: value, pickup: undefined }),
      "meter-here": ({ value }) => set({ meter_changes: this.#withMeterHere(value) }),
      pickup: ({ value }) => ask({ pickup: value }),
      key: ({ value }) => ask({ key: value }),
      layout: ({ value }) => ask({ layout: value }, { clefs: [] }),
      swing: ({ value }) => ask({ swing: value }),
      tuning: (field) => field.reportValidity() && ask({ a4: field.valueAsNumber }),
      shortest: ({ value }) => set({ shortest: Number(value) || null }),
      clef: ({ value }) => set({ clefs: staffNames(this.take.score).map((_, n) => (n === this.#staff() ? value : this.#clef(n))) }),
      transpose: ({ value }) => this.take.change({ transpose: Number(value) }),
      "title-field": ({ value }) => set({ title: value }),
    };
    for (const [id, follow] of Object.entries(ON_CHANGE)) byId(id).onchange = ({ target }) => void follow(target);
    for (const id of ["halve", "double"]) byId(id).onclick = () => ask({ values: id });
    byId("again").onclick = () => ask({ estimate_again: true });
    // Without its checksum, even the same text is laid under the notes anew.
    const layLyrics = () => set({ lyrics: byId("lyrics").value, was: { ...this.take.score.was, lyrics: undefined } });
    byId("lyrics").onchange = byId("lay-lyrics").onclick = layLyrics;
    const steps = Array.from({ length: 2 * WIDEST_TRANSPOSITION + 1 }, (_, n) => WIDEST_TRANSPOSITION - n);
    offer("transpose", steps.map((step) => [step, step ? signed(step) : "None"]), 0);
  }

  // `written` is the server's latest answer for this version of the take, if there is one yet.
  refresh(written = this.take.score) {
    const { notes, score, ask, transpose } = this.take.state;
    const [meter, pickup, key] = [ask.meter ?? score.meter, Number(ask.pickup ?? score.pickup), ask.key ?? score.key];
    offer("meter", choicesOf([...METERS, meter]), meter);
    offer("key", choicesOf([...KEYS, key]), key);
    offer("layout", Object.entries(LAYOUTS), ask.layout ?? score.layout);
    offer("swing", [["false", "Even"], ["true", "Swung"]], String(ask.swing ?? score.swing));
    offer("shortest", Object.entries(SHORTEST), score.shortest ?? "");
    const eighths = Array.from({ length: 2 * quartersIn(meter) }, (_, n) => n / 2);
    const pickups = [...new Set([0.25, pickup, ...eighths])].sort((a, b) => a - b);
    offer("pickup", pickups.map((each) => [each, each ? inQuarters(each) : "None"]), pickup);
    byId("transpose").value = transpose;
    fill("tempo", Math.round(ask.tempo ?? score.tempo));
    fill("tuning", Number((ask.a4 ?? score.a4).toFixed(1)));
    fill("title-field", score.title);
    fill("lyrics", score.lyrics ?? "");
    byId("halve").disabled = Boolean(ask.values) || !notes.length || score.tempo / 2 < TEMPO_RANGE[0];
    byId("double").disabled = Boolean(ask.values) || !notes.length || score.tempo * 2 > TEMPO_RANGE[1];
    this.followSelection();
    byId("summary").textContent = summary(notes, written, transpose);
  }

  // The clef is that of the selected note's staff, and a new meter starts in its bar.
  followSelection() {
    const { score, selected } = this.take;
    const names = staffNames(score);
    offer("clef", Object.entries({ ...CLEFS, ...OCTAVE_CLEFS }), this.#clef(this.#staff()));
    byId("clef-name").textContent = names.length > 1 ? `Clef: ${names[this.#staff()] ?? ""}` : "Clef";
    const { meter, start } = gridOf(score).barAt(selected[0]?.onset ?? 0);
    offer("meter-here", choicesOf([...METERS, meter]), meter);
    byId("meter-here").disabled = !selected.length || start <= 0;
  }

  #staff = () => (this.take.selected[0]?.staff ?? 1) - 1;

  #clef = (staff) => this.take.score.clefs[staff] ?? "auto";

  #hasOneMeter = () => !this.take.score.meter_changes.length;

  // The server tells the new change from those that it has worked in by its having no `start` yet.
  #withMeterHere(meter) {
    const { score, selected } = this.take;
    return [...score.meter_changes, { time: gridOf(score).barAt(selected[0].onset).time, meter }];
  }
}

function summary(notes, written, transpose) {
  const voices = written.layout === "piano" ? 1 : new Set(notes.map((note) => note.voice)).size;
  const listed = (values, noun) => (values.length > 3 ? `${values[0]} and other ${noun}` : values.join(", then "));
  return [
    `${counted(notes.length, "note")}${voices > 1 ? ` in ${voices} voices` : ""}`,
    listed([written.key, ...written.key_changes.map((change) => change.key)].map(spelled), "keys"),
    transpose && `transposed by ${signed(transpose)}`,
    listed([written.meter, ...written.meter_changes.map((change) => change.meter)], "meters"),
    written.pickup && `a pickup of ${inQuarters(written.pickup)}`,
    `${Math.round(written.tempo)} quarters a minute`,
    written.swing && "swing",
    written.unsung && `${counted(written.unsung, "syllable")} without a note`,
    { piano: "on a grand staff", staff: "on one staff" }[written.layout],
  ].filter(Boolean).join(" · ");
}
