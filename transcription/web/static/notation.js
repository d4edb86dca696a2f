// The controls for how the notes are written, and the summary that follows them.

import { byId, spelled } from "./dom.js";
import { beatsPerBar, quartersPerMinute, withValuesTimes } from "./grid.js";

const METERS = ["2/4", "3/4", "4/4", "5/4", "6/4", "2/2", "3/2", "3/8", "5/8", "6/8", "7/8", "9/8", "12/8"];
const KEYS = [
  ..."C G D A E B F# F Bb Eb Ab Db Gb".split(" ").map((tonic) => `${tonic} major`),
  ..."A E B F# C# G# D G C F Bb Eb".split(" ").map((tonic) => `${tonic} minor`),
];
const LAYOUTS = { parts: "A staff for each voice", piano: "Piano", staff: "One staff" };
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

export class Notation {
  constructor() {
    const ask = (fields, kept) => this.take.change({ ask: { ...this.take.state.ask, ...fields }, ...kept });
    byId("tempo").onchange = ({ target }) =>
      target.reportValidity() &&
      ask({ tempo: target.valueAsNumber, meter: byId("meter").value }, { typedTempo: target.valueAsNumber });
    byId("meter").onchange = ({ target }) => ask({ meter: target.value, pickup: undefined, tempo: this.take.state.typedTempo });
    byId("pickup").onchange = ({ target }) => ask({ pickup: target.value, meter: byId("meter").value });
    for (const name of ["key", "transpose", "layout"]) {
      byId(name).onchange = ({ target }) => this.take.change({ choices: { ...this.take.state.choices, [name]: target.value } });
    }
    for (const [id, factor] of [["halve", 0.5], ["double", 2]]) {
      byId(id).onclick = () => {
        const { grid, notes } = this.take.state;
        this.take.change({ grid: withValuesTimes(grid, factor, notes[0]?.onset ?? 0), ask: {}, typedTempo: undefined });
      };
    }
    const steps = Array.from({ length: 2 * WIDEST_TRANSPOSITION + 1 }, (_, n) => WIDEST_TRANSPOSITION - n);
    offer("transpose", steps.map((step) => [step || "", step ? signed(step) : "None"]), "");
  }

  // `written` is the server's latest answer for this version of the take.
  refresh(written) {
    const { notes, grid, heard, choices, ask } = this.take.state;
    const [meter, pickup] = [ask.meter ?? grid.meter, Number(ask.pickup ?? written.pickup)];
    offer("meter", [...new Set([...METERS, meter])].map((each) => [each, each]), meter);
    offer("key", [["", `${spelled(heard.key)} (heard)`], ...KEYS.map((key) => [key, spelled(key)])], choices.key ?? "");
    offer("layout", Object.entries(LAYOUTS), choices.layout ?? heard.layout);
    const eighths = beatsPerBar({ meter, beat: 1 / 2 });
    const pickups = [...new Set([0.25, pickup, ...Array.from({ length: eighths }, (_, n) => n / 2)])].sort((a, b) => a - b);
    offer("pickup", pickups.map((each) => [each, each ? inQuarters(each) : "None"]), pickup);
    byId("transpose").value = choices.transpose ?? "";
    if (byId("tempo") !== document.activeElement || !ask.tempo) byId("tempo").value = Math.round(ask.tempo ?? written.tempo);
    byId("halve").disabled = quartersPerMinute(grid) / 2 < TEMPO_RANGE[0];
    byId("double").disabled = quartersPerMinute(grid) * 2 > TEMPO_RANGE[1];

    const voices = new Set(notes.map((note) => note.voice)).size;
    const keys = [written.key, ...written.key_changes.map((change) => change.key)].map(spelled);
    byId("summary").textContent = [
      `${counted(notes.length, "note")}${voices > 1 ? ` in ${voices} voices` : ""}`,
      keys.length > 3 ? `${keys[0]} and other keys` : keys.join(", then "),
      choices.transpose && `transposed by ${signed(choices.transpose)}`,
      written.meter,
      written.pickup && `a pickup of ${inQuarters(written.pickup)}`,
      `${Math.round(written.tempo)} quarters a minute`,
      written.swing && "swing",
      { piano: "on a grand staff", staff: "on one staff" }[written.layout],
    ].filter(Boolean).join(" · ");
  }
}
