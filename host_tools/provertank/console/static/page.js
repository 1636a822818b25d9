// Requests, and the building of elements. Text only ever enters the page as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

export function button(label, action, className = "") {
  const made = element("button", className, label);
  made.addEventListener("click", action);
  return made;
}

export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

// Rebuilds only on a change, so that a button is not replaced under the pointer.
const shown = new WeakMap();
export function render(target, data, build) {
  const text = JSON.stringify(data);
  if (shown.get(target) === text) return;
  shown.set(target, text);
  target.replaceChildren(...build(data));
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export async function request(path, { body, timeoutMs = 120000 } = {}) {
  const options = { signal: AbortSignal.timeout(timeoutMs) };
  if (body) {
    options.method = "POST";
    options.headers = { "Content-Type": "application/json" };
    options.body = JSON.stringify(body);
  }
  const response = await fetch(path, options).catch(() => {
    throw new Error("the console’s program does not answer.");
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export const get = async (path, options) => (await request(path, options)).json();

// Whether it was done. A refusal is shown.
export async function post(path, body = {}) {
  try {
    await request(path, { body, timeoutMs: 6000 });
    return true;
  } catch (error) {
    toast(error.message, "bad");
    return false;
  }
}

let toastTimer;
export function toast(message, tone = "good") {
  const box = byId("toast");
  box.textContent = sentence(message);
  box.className = tone;
  box.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), tone === "good" ? 4000 : 12000);
}
