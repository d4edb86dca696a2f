// Small helpers. Text only ever enters the page as text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function say(place, text, { problem = false } = {}) {
  place.textContent = text;
  place.classList.toggle("problem", problem);
}

export function showRunning(button, running, idleText) {
  button.classList.toggle("running", running);
  if (idleText) button.textContent = running ? "Stop" : idleText;
}

export function legendItem(text, colour, thin = false) {
  const item = element("li", {}, text);
  item.style.setProperty("--colour", colour);
  item.style.setProperty("--height", thin ? "2px" : "10px");
  return item;
}

export function clock(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  return `${Math.floor(rounded / 60)}:${rest}`;
}

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

export const pitchOf = (hertz) => 69 + 12 * Math.log2(hertz / 440);

// The first place in an ordered list from which on `isPast` holds, or its length.
export function firstIndex(list, isPast) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

// "Bb3" and "F# minor" with the proper signs.
export const spelled = (name) =>
  name.replace(/^([A-G])([b#]+)/, (_, letter, signs) =>
    letter + signs.replaceAll("b", "♭").replaceAll("#", "♯"));
