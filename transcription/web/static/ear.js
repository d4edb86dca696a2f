// The second tab: a stimulus into a normal or damaged ear.

import { simulate } from "./api.js";
import { byId, element, legendItem, say } from "./dom.js";
import {
  BELOW, Cochleagram, GRADIENT, LEFT, begin, colour, frequencyAxis, horizontalAxis, label, whenAppearanceChanges,
} from "./drawing.js";
import { setUpImitation } from "./imitation.js";
import * as player from "./player.js";

const EARS = {
  normal: {},
  treble: { audiogram: { 500: 0, 1000: 10, 2000: 30, 4000: 45, 8000: 50 } },
  weak: { outer_hair_cells: 0.5 },
  dead: { outer_hair_cells: 0 },
  inner: { inner_hair_cells: 0.1 },
};
const HIGHEST_HZ = 15_000;
const MOST_SPIKES_PER_S = { baumgarte: 150, human: 400 }; // of a mean: the axis stays put, so that responses can be compared
const LOUDEST_VOLUME = 0.4;

export function setUpEar() {
  const form = byId("experiment");
  const { stimulus, frequency, level, model, ear } = form.elements;
  let shown, working;

  const audiogram = byId("audiogram");
  const losses = () => Object.fromEntries([...audiogram.elements].map((field) => [field.dataset.hertz, field.valueAsNumber]));
  const hearing = () => ({ level: level.valueAsNumber, ear: model.value, ...(EARS[ear.value] ?? { audiogram: losses() }) });
  const played = () => ({ stimulus: stimulus.value, ...(frequency.disabled ? {} : { frequency: frequency.valueAsNumber }) });

  async function run(aloud) {
    if (!form.reportValidity()) return;
    working?.abort();
    const { signal } = (working = new AbortController());
    const experiment = { ...played(), ...hearing() };
    const damaged = ear.value !== "normal";
    const earName = ear.selectedOptions[0].text;
    // Leaving a field starts this, and a shorter text would pull the next button from under the tap.
    byId("ear-status").style.minHeight = `${byId("ear-status").offsetHeight}px`;
    say(byId("ear-status"), "Simulating…");
    byId("response").classList.add("stale");
    try {
      const response = await simulate(experiment, signal);
      shown = { ...response, map: new Cochleagram(response.cochleagram), model: experiment.ear, damaged };
      show(shown, earName);
      draw();
      // The speakers are not calibrated, so the level is only hinted at.
      const volume = LOUDEST_VOLUME * 10 ** ((experiment.level - level.max) / 60);
      if (aloud) player.play({ buffer: await player.decoded(player.wavOf(response.audio)), to: response.duration, volume });
    } catch (error) {
      if (!signal.aborted) say(byId("ear-status"), error.message, { problem: true });
    }
  }

  function draw() {
    if (!shown || !byId("firing").clientWidth) return;
    drawFiring(shown);
    drawExcitation(shown);
  }

  stimulus.onchange = () => {
    const { hertz, highest } = stimulus.selectedOptions[0].dataset;
    Object.assign(frequency, { disabled: !hertz, value: hertz ?? "", max: highest ?? HIGHEST_HZ });
  };
  ear.onchange = () => (audiogram.hidden = audiogram.disabled = ear.value !== "own");
  ear.onchange();
  setUpImitation(form, hearing, played);
  level.oninput = () => (byId("decibels").value = level.value);
  level.oninput();
  form.onchange = () => run(false);
  form.onsubmit = (event) => {
    event.preventDefault();
    player.wake();
    run(true);
  };
  whenAppearanceChanges(byId("firing"), draw);
  byId("ear-tab").addEventListener("click", () => shown || run(false));
}

function show({ cochleagram: { cf, top, unit }, excitation, healthy_excitation: healthy, damaged }, earName) {
  const ramp = element("span");
  ramp.style.background = GRADIENT;
  byId("ramp").replaceChildren("0", ramp, `${top} ${unit}`);
  byId("ear-legend").replaceChildren(
    legendItem(earName, "var(--accent)", true),
    ...(damaged ? [legendItem("Normal", "var(--faint)", true)] : []),
  );
  byId("response").hidden = false;
  byId("response").classList.remove("stale");
  const [most, least] = [Math.max(...excitation), Math.min(...excitation)];
  const hertz = Number(cf[excitation.indexOf(most)].toPrecision(2));
  const found = most - least < 2
    ? `This ear hardly answers: on average its nerve stays at the resting rate of ${Math.round(least)} spikes a second.`
    : `The nerve fires most at the place for ${hertz} Hz, with ${Math.round(most)} spikes a second.`;
  say(byId("ear-status"), found + (damaged ? ` A normal ear reaches ${Math.round(Math.max(...healthy))}.` : ""));
}

function chart(id) {
  const { pen, width, height } = begin(byId(id));
  return [pen, { x: LEFT, y: 0, width: width - LEFT, height: height - BELOW }];
}

function drawFiring({ map, duration }) {
  const [pen, box] = chart("firing");
  map.draw(pen, box, 0, duration);
  horizontalAxis(pen, box, 0, duration, (time) => `${Math.round(1000 * time)} ms`);
}

function drawExcitation({ map, model, excitation, healthy_excitation: healthy, damaged }) {
  const [pen, box] = chart("excitation");
  const top = Math.max(MOST_SPIKES_PER_S[model], ...excitation, ...healthy);
  pen.strokeStyle = colour("line");
  pen.strokeRect(box.x + 0.5, box.y + 0.5, box.width - 1, box.height - 1);
  for (const [rates, name] of [...(damaged ? [[healthy, "faint"]] : []), [excitation, "accent"]]) {
    Object.assign(pen, { strokeStyle: colour(name), lineWidth: name === "accent" ? 2 : 1 });
    pen.beginPath();
    rates.forEach((rate, section) =>
      pen.lineTo(box.x + (rate / top) * box.width, box.height * (1 - (section + 0.5) / rates.length)));
    pen.stroke();
  }
  frequencyAxis(pen, box, map.cf);
  horizontalAxis(pen, box, 0, top, String);
  label(pen, "Mean spikes a second", box.x + box.width - 8, box.height - 12, "right");
}
