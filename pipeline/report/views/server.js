// The workbench's requests. Those that act go one after another, so that quick keystrokes all count.
import { state, update } from "views/state.js";

const STOPPED =
  "The workbench has stopped. Your draft is saved: run `syncline open` again, and use the address that it prints.";

async function request(address, options = {}) {
  let response;
  try {
    response = await fetch(address, options);
  } catch {
    throw new Error(STOPPED);
  }
  if (response.status === 403) throw new Error(STOPPED);
  const answer = await response.json();
  if (answer.error) throw Object.assign(new Error(answer.error), { isStale: response.status === 409 });
  return answer;
}

const post = (address, fields) =>
  request(address, { method: "POST", body: JSON.stringify({ revision: state.revision, ...fields }) });

let queue = Promise.resolve();
let waiting = 0;
let drawnNetwork;

function inTurn(work) {
  waiting++;
  document.body.dataset.busy = "";
  queue = queue
    .then(work)
    .catch(async (error) => {
      if (error.isStale) await load().catch(() => {});
      update({ error: error.message, task: null });
    })
    .then(async () => {
      if (waiting === 1 && state.revision && state.effectOf !== state.revision) await loadEffect();
      if (--waiting === 0) delete document.body.dataset.busy;
    });
  return queue;
}

async function loadEffect() {
  const found = await request("effect").catch(() => null);
  if (found?.revision !== state.revision) return;
  update({ effect: found.effect, mend: found.mend, arrivals: found.arrivals, effectOf: found.revision });
}

async function show(found) {
  const network =
    found.revision && found.network_revision !== drawnNetwork ? { network: await request("network") } : {};
  drawnNetwork = found.network_revision;
  update({
    revision: null,
    error: null,
    ...found,
    ...network,
    ...(network.network && { effectOf: null, arrivals: {} }),
  });
}

const load = async () => show(await request("state"));

// After a reload, work that was asked for before may still be under way.
export const start = () =>
  inTurn(async () => ((await request("progress")).progress ? withProgress("Still at work", load) : load()));

export const edit = (action, fields = {}) =>
  inTurn(async () => {
    await show(await post("edit", { action, ...fields }));
    if (["new", "copy", "switch"].includes(action)) await load();
  });

export const preview = (runs, seconds) => post("preview", { runs, seconds });

async function withProgress(title, work) {
  update({ task: title, error: null });
  const timer = setInterval(async () => {
    const { progress } = await request("progress").catch(() => ({}));
    if (progress) dispatchEvent(new CustomEvent("taskprogress", { detail: progress }));
  }, 400);
  try {
    await work();
  } finally {
    clearInterval(timer);
    update({ task: null });
  }
}

export const cancel = () => post("cancel").catch(() => {});

export const ask = (title, question, fields = {}, then = () => {}) =>
  inTurn(() =>
    withProgress(title, async () => {
      state.answers = await post("ask", { question, ...fields });
      await load();
      then(state.answers[question]);
    }),
  );

export const upload = (kind, file) =>
  inTurn(async () => {
    const options = file ? { method: "PUT", body: file } : { method: "DELETE" };
    update({
      ...(await request(`uploads/${kind}?${new URLSearchParams({ name: file?.name ?? "" })}`, options)),
      error: null,
    });
  });

export const openFiles = (date) =>
  inTurn(() => withProgress("Reading the files", () => post("open", { date }).then(load)));

export const closeFiles = () => inTurn(() => post("close").then(load));

// Another tab may have changed the draft while this one was out of sight.
export async function catchUp() {
  if (waiting) return;
  const { revision } = await request("progress").catch(() => state);
  if (waiting || (revision ?? null) === state.revision) return;
  await inTurn(async () => {
    await load();
    update({ error: "This draft was changed in another tab or window. The page now shows it as it is." });
  });
}
