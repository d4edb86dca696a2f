// What a score's staves are called, and how its notes are coloured: by hand on a piano, and else by voice.

const COLOURS = 6;
const HANDS = ["Right hand", "Left hand"];

export const colourOf = (group) => `voice-${(group - 1) % COLOURS}`;

const isByStaff = ({ layout, parts }) => layout === "piano" || (layout === "parts" && parts.some((part) => part.staves === 2));

// A note that has just been drawn has no staff until the server has answered.
export const groupOf = (score) => (isByStaff(score) ? (note) => note.staff ?? 1 : (note) => note.voice);

export function staffNames({ layout, parts }) {
  if (layout !== "parts") return layout === "piano" ? HANDS : ["The staff"];
  return parts.flatMap(({ name, voices, staves }) => {
    const own = name || `Voice ${voices[0] ?? 1}`;
    return staves === 2 ? HANDS.map((hand) => `${own}, ${hand.toLowerCase()}`) : [own];
  });
}

export function groupName(score, group) {
  if (isByStaff(score)) return staffNames(score)[group - 1] ?? `Staff ${group}`;
  return (score.layout === "parts" && score.parts.find((part) => part.voices.includes(group))?.name) || `Voice ${group}`;
}

// The staves of the grand staff that has this note, if it is on one.
export function handsOf({ layout, parts }, note) {
  if (layout !== "parts") return layout === "piano" ? [1, 2] : undefined;
  let top = 1;
  for (const { voices, staves } of parts) {
    if (voices.includes(note.voice)) return staves === 2 ? [top, top + 1] : undefined;
    top += staves ?? 1;
  }
  return undefined;
}
