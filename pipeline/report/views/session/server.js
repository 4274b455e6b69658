// @ts-check
// The workbench's requests. Those that act go one after another, so that quick keystrokes all count.
import { focusNext } from "views/session/place.js";
import { state, update } from "views/session/state.js";

const STOPPED =
  "The workbench has stopped, and your draft is saved. Start Syncline again, and use the address that it gives.";
const PATIENCE_MS = 400; // Work that takes longer shows that it is under way.
const PAUSE_MS = 1000;
const REPEATABLE = ["move", "undo", "redo"];

async function request(address, options = {}) {
  const response = await fetch(address, options).catch(() => null);
  if (!response || response.status === 403) throw new Error(STOPPED);
  const answer = await response.json();
  if (answer.error) throw Object.assign(new Error(answer.error), { isStale: response.status === 409 });
  return answer;
}

const post = (address, fields = {}) =>
  request(address, { method: "POST", body: JSON.stringify({ revision: state.revision, ...fields }) });

let queue = Promise.resolve();
const waiting = new Set();
let drawnNetwork;
let pause;

// Work is dropped if the same is still waiting or under way, so that a second click does no harm.
function inTurn(title, key, work) {
  if (waiting.has(key)) return queue;
  clearTimeout(pause);
  waiting.add(key);
  document.body.dataset.busy = "";
  queue = queue
    .then(() => withProgress(title, work))
    .catch(async (error) => {
      if (error.isStale) await load().catch(() => {});
      update({ error: error.message });
    })
    .then(async () => {
      waiting.delete(key);
      if (!waiting.size && state.revision && state.effectOf !== state.revision) await loadEffect();
      if (!waiting.size) delete document.body.dataset.busy;
    });
  return queue;
}

async function withProgress(title, work) {
  let isDone = false;
  const timer = setInterval(async () => {
    const { progress } = await request("progress").catch(() => ({}));
    if (isDone) return;
    state.task = { title, ...progress };
    dispatchEvent(new Event("taskchange"));
  }, PATIENCE_MS);
  try {
    await work();
  } finally {
    isDone = true;
    clearInterval(timer);
    state.task = null;
    dispatchEvent(new Event("taskchange"));
  }
}

async function loadEffect() {
  const found = await request("effect").catch((error) => update({ error: error.message }));
  if (found?.revision === state.revision) update({ ...found, effectOf: found.revision });
}

async function show(found) {
  const isNewNetwork = found.revision && found.network_revision !== drawnNetwork;
  const network = isNewNetwork && {
    network: await request("network"),
    effectOf: null,
    operationsOf: null,
    operations: null,
  };
  drawnNetwork = found.network_revision;
  update({ revision: null, error: null, trial: null, ...found, ...network });
}

const load = async () => show(await request("state"));

export const start = () => inTurn("Opening the draft", "state", load);

export function edit(action, fields = {}) {
  const key = REPEATABLE.includes(action) ? Symbol() : JSON.stringify([action, fields]);
  return inTurn("Changing the draft", key, async () => {
    await show(await post("edit", { action, ...fields }));
  });
}

/**
 * Asks what an edit would do. While a trip is dragged, only the latest place that it has reached is asked about.
 * @param {Trial | null} trial
 */
export function tryOut(trial) {
  update({ trial, error: null });
  if (!trial) return;
  inTurn("Working out the effect", "trial", async () => {
    while (state.trial && !state.trial.found && !state.trial.refusal) {
      const asked = state.trial;
      try {
        asked.found = await post("preview", { action: asked.action, ...asked.fields });
      } catch (error) {
        if (error.isStale) throw error;
        asked.refusal = error.message;
      }
      if (asked.isOffered) focusNext("take-trial");
      update({});
    }
  });
}

/**
 * The vehicles and loads of the date that is shown. The workbench works them out only for a view that asks. One that
 * `canWait` keeps the last ones until the edits pause, so that those are answered first.
 */
export function operation(canWait = false) {
  const fetchThem = () =>
    inTurn("Working out vehicles and loads", "operations", async () => {
      state.operationsOf = state.revision;
      update(await request("operations"));
    });
  clearTimeout(pause);
  if (state.is_live && state.effectOf === state.revision && state.operationsOf !== state.revision) {
    if (canWait && state.operations) pause = setTimeout(fetchThem, PAUSE_MS);
    else fetchThem();
  }
  return state.operations?.[state.timetable.day];
}

export const cancel = () => post("cancel").catch(() => {});

export const ask = (title, question, fields = {}, then = (_) => {}) =>
  inTurn(title, JSON.stringify([question, fields]), async () => {
    update({ error: null });
    update({ answers: await post("ask", { question, ...fields }) });
    then(state.answers[question]);
  });

export const upload = (kind, file) =>
  inTurn("Copying the file", Symbol(), async () => {
    const options = file ? { method: "PUT", body: file } : { method: "DELETE" };
    const found = await request(`uploads/${kind}?${new URLSearchParams({ name: file?.name ?? "" })}`, options);
    update({ ...found, error: null });
  });

export const openFiles = (date) => inTurn("Reading the files", "open", () => post("open", { date }).then(load));

export const showDate = (date) => inTurn("Reading that date", "date", async () => show(await post("date", { date })));

export const closeFiles = () => inTurn("Closing the files", "close", () => post("close").then(load));

// Another tab may have changed the draft while this one was out of sight.
export async function catchUp() {
  if (waiting.size) return;
  const { revision } = await request("progress").catch(() => state);
  if (waiting.size || (revision ?? null) === state.revision) return;
  await inTurn("Opening the draft", "state", async () => {
    await load();
    update({ error: "This draft was changed in another tab or window. The page now shows it as it is." });
  });
}
