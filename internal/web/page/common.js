// Helpers that the other modules share.

export const $ = (id) => document.getElementById(id);

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// Sets an element's text only if it differs, since a screen reader announces each change to an alert.
export function say(id, text = "") {
  if ($(id).textContent !== text) $(id).textContent = text;
}

export const stamp = (id) => $(id).content.firstElementChild.cloneNode(true);

// Adds a radio button to a group of choices, and returns it.
export function addChoice(group, value, text) {
  const label = stamp("choice");
  label.querySelector("span").textContent = text;
  $(group).append(label);
  return Object.assign(label.querySelector("input"), { name: group, value });
}

// Returns the response, or throws an error that holds the server's own words.
export async function request(method, path, { body, signal } = {}) {
  let response;
  try {
    response = await fetch(path, { method, signal, body: body && JSON.stringify(body) });
  } catch (error) {
    throw signal?.aborted ? error : new Error("rowcam serve does not answer.");
  }
  // A restarted server has a new token, and asks for it.
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

export const ask = async (...args) => (await request(...args)).json();

// Writes nanoseconds in the unit that suits them.
export function formatTime(ns, digits = 3) {
  const [size, unit] = [[1e9, "s"], [1e6, "ms"], [1e3, "µs"]].find(([size]) => Math.abs(ns) >= size) ?? [1, "ns"];
  return ns === 0 ? "0" : `${Number((ns / size).toPrecision(digits))} ${unit}`;
}

export function formatRange(shortest, longest) {
  return longest < shortest * 1.02 ? formatTime(shortest) : `${formatTime(shortest)} to ${formatTime(longest)}`;
}
