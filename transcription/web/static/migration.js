// Takes that an earlier release kept in the browser, in today's form.

import { stateOf } from "./take.js";

export const VERSION = 2; // of the edits that are stored

// Version 1 had no number. It kept the beats as `grid`, what was estimated as `heard`, and what the user
// put in its place as `choices`. Its notes' written fields are stale, and are passed over as they lack `was`.
function fromVersion1({ notes, grid, heard, choices: { transpose, ...chosen }, ask }, original, title) {
  const state = stateOf({ ...original, ...grid, ...heard, notes, title });
  const options = Object.entries({ ...chosen, ...ask }).filter(([, value]) => value);
  return { ...state, ask: Object.fromEntries(options), transpose: Number(transpose ?? 0) };
}

export function migrated({ version = 1, ...edits }, recording) {
  if (version > VERSION) return undefined;
  if (version === VERSION) return edits;
  const states = Object.entries(edits.states).map(([name, state]) => [name, fromVersion1(state, recording.versions[name], recording.title)]);
  return { ...edits, states: Object.fromEntries(states) };
}
