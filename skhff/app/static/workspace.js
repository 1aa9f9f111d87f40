// This tab's workspace lives in the server. Each step sends a change, and gets the state back.
import {$, tell} from "./dom.js";

const POLL = 250, SLOW = 400, RELEASE = 1000; // milliseconds
const STOPPED = "skhff has stopped. Run 'skhff app' again, and open a saved workspace to go on.";
export const state = {};
const listeners = [];
let key, queue, polling = false, waiting = 0;

export const whenChanged = (listener) => listeners.push(listener);
export const addressOf = (kind) => `${key}/download/${kind}?result=${state.result_key ?? ""}`;

async function request(path, body) {
  const json = body !== undefined && !(body instanceof Blob);
  const response = await fetch(path, body === undefined ? {} : {
    method: "POST", headers: json ? {"Content-Type": "application/json"} : {}, body: json ? JSON.stringify(body) : body,
  }).catch(() => {
    $("running").hidden = true;
    throw new Error(STOPPED);
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

// What takes a while says so.
async function showing(label, work) {
  waiting += 1;
  const timer = setTimeout(() => {
    $("busy").hidden = false;
    $("busy").querySelector("span").textContent = label;
  }, SLOW);
  try {
    return await work();
  } finally {
    clearTimeout(timer);
    waiting -= 1;
    if (!waiting) $("busy").hidden = true;
  }
}

function take(next) {
  const finished = state.done !== undefined && state.done !== null && next.done === null;
  const changed = {inputs: next.key !== state.key, result: next.result_key !== state.result_key, finished};
  Object.assign(state, next, {inputs: next.inputs ?? state.inputs, result: changed.result ? next.result : state.result});
  if (finished && state.failure) tell(state.failure);
  for (const listener of listeners) listener(changed);
  if (state.done !== null) poll();
}

// Steps go one at a time, in the order in which the user made them. A body may wait for its turn.
export function step(name, body = {}, query = {}) {
  const turn = queue.then(async () => {
    const search = new URLSearchParams([...Object.entries(query), ["have", state.key], ["have", state.result_key]]);
    if (name !== "state") tell("");
    const send = async () => (await request(`${key}/${name}?${search}`, typeof body === "function" ? body() : body)).json();
    take(await (name === "state" ? send() : showing("Reading", send)));
  });
  queue = turn.catch(() => {});
  return turn;
}

async function poll() {
  if (polling) return;
  polling = true;
  try {
    while (state.done !== null) {
      await new Promise((resolve) => { setTimeout(resolve, POLL); });
      await step("state");
    }
  } catch (error) {
    tell(error.message);
  }
  polling = false;
}

export const look = async (view, body) => (await request(`${key}/${view}`, body)).json();

export async function download(kind) {
  await queue;
  await showing("Preparing the download", async () => {
    const response = await request(addressOf(kind)), href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), {href, download: decodeURIComponent(response.headers.get("X-Name"))}).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

// A tab holds a lock on its workspace while it lives. A duplicated tab cannot get it, and gets a copy.
const hold = (name) => new Promise((resolve) => {
  navigator.locks.request(name, {signal: AbortSignal.timeout(RELEASE)}, () => {
    resolve(true);
    return new Promise(() => {});
  }).catch(() => resolve(false));
});

export async function open() {
  let fault;
  queue = showing("Starting", async () => {
    const known = sessionStorage.getItem("workspace"), copy = Boolean(known) && !await hold(known);
    ({workspace: key, fault} = await (await request("open", {known, copy})).json());
    sessionStorage.setItem("workspace", key);
    if (key !== known) await hold(key);
  });
  await step("state");
  if (fault || state.failure) tell(fault || state.failure);
}
