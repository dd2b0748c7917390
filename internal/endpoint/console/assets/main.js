// Ties the editor, the buttons, the result and the side panel together.
import { ask, Failure, post } from "./api.js";
import { Contents } from "./contents.js";
import { byId, element } from "./dom.js";
import { Editor } from "./editor.js";
import { inSPARQL } from "./names.js";
import * as output from "./output.js";
import * as queries from "./queries.js";

const storageKey = "tpgwire-console";
const keptPages = 20;

// What outlives a reload: each language's text, and the two switches.
const draft = { sparql: true, allGraphs: false, sparqlText: queries.firstSPARQL, sqlText: queries.firstSQL, ...stored() };
// The results that the browser's Back and Forward return to. They are never run
// again, as they may have been updates.
const pages = new Map();
let shown = { status: byId("status").textContent, content: [] };
let running = null;

const contents = new Contents(open);
const editor = new Editor(byId("editor"), {
  onRun: run,
  onChange: () => keep({ [draft.sparql ? "sparqlText" : "sqlText"]: editor.text }),
  names: () => contents.iris.map(inSPARQL),
});

// Storage may be full or forbidden, and the console works without it.
function stored() {
  try {
    return JSON.parse(localStorage.getItem(storageKey));
  } catch {
    return {};
  }
}

function keep(changes) {
  Object.assign(draft, changes);
  try {
    localStorage.setItem(storageKey, JSON.stringify(draft));
  } catch {}
}

const current = () => ({ sparql: draft.sparql, text: editor.text, allGraphs: draft.allGraphs });

function edit({ sparql, text = sparql ? draft.sparqlText : draft.sqlText }) {
  keep({ sparql });
  byId("language-sparql").setAttribute("aria-pressed", sparql);
  byId("language-sql").setAttribute("aria-pressed", !sparql);
  editor.show({ sparql, text });
}

function show(result) {
  shown = result;
  byId("status").textContent = result.status;
  byId("output").replaceChildren(...result.content);
  byId("output").scrollTo(0, 0);
}

function setRunning(controller) {
  running = controller;
  byId("cancel").disabled = !controller;
  byId("output").setAttribute("aria-busy", Boolean(controller));
}

// perform shows what work makes of the editor's query, in place of any work
// still running.
async function perform(work) {
  running?.abort();
  const [controller, query, start] = [new AbortController(), current(), performance.now()];
  const tick = () => running === controller && (byId("status").textContent = `Running for ${output.duration(performance.now() - start)}`);
  const timer = setInterval(tick, 100);
  setRunning(controller);
  byId("status").textContent = "Running";
  editor.clearError();
  let result;
  try {
    result = await work(query, controller.signal);
  } catch (error) {
    result = controller.signal.aborted
      ? { status: `Cancelled after ${output.duration(performance.now() - start)}`, content: [] }
      : failed(error, query);
  }
  clearInterval(timer);
  if (running !== controller) return;
  setRunning(null);
  show(result);
}

function failed(error, query) {
  if (!(error instanceof Failure)) {
    return output.failure({ message: "The connection to the server broke before the answer was complete.", detail: error.message });
  }
  if (error.offset !== undefined && editor.text === query.text) editor.markError(error.offset);
  return output.failure(error, query.text);
}

function run() {
  return perform(async (query, signal) => {
    const answer = await ask("run", query, signal);
    if (answer.wrote) contents.refresh(draft.allGraphs);
    return output.table(answer, (iri) => open(queries.about(iri)));
  });
}

const plan = (analyze) => perform(async (query, signal) => output.plan(await ask("plan", { ...query, analyze }, signal)));

function download() {
  return perform(async (query, signal) => {
    const url = URL.createObjectURL(await (await post("csv", query, signal)).blob());
    element("a", { href: url, download: "result.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
    return { status: "Downloaded result.csv", content: shown.content };
  });
}

// Each entry of the browser's history has a page number and the editor's query.
let page = history.state?.page ?? Date.now();

function leavePage() {
  pages.delete(page);
  pages.set(page, { query: current(), result: shown });
  if (pages.size > keptPages) pages.delete(pages.keys().next().value);
}

// open runs a query that the console wrote, and lets Back return to the user's own.
function open(query) {
  leavePage();
  history.replaceState({ page, query: current() }, "");
  page = Math.max(Date.now(), page + 1);
  history.pushState({ page, query }, "");
  edit(query);
  run();
}

addEventListener("popstate", ({ state }) => {
  if (!state) return;
  running?.abort();
  setRunning(null);
  leavePage();
  page = state.page;
  edit(pages.get(page)?.query ?? state.query);
  show(pages.get(page)?.result ?? { status: "", content: [] });
});

async function saveView(event) {
  event.preventDefault();
  const name = byId("view-name").value;
  try {
    await ask("view", { ...current(), name, replace: byId("view-replace").checked });
  } catch (error) {
    byId("view-error").textContent = error.message;
    return;
  }
  byId("view-dialog").close();
  show({ status: `Saved. Any SQL client can now run: SELECT * FROM "${name}"`, content: shown.content });
  contents.refresh(draft.allGraphs);
}

const clicks = {
  "language-sparql": () => edit({ sparql: true }),
  "language-sql": () => edit({ sparql: false }),
  run,
  cancel: () => running?.abort(),
  plan: () => plan(false),
  analyze: () => plan(true),
  download,
  save() {
    byId("view-form").reset();
    byId("view-error").textContent = "";
    byId("view-graphs").hidden = !draft.allGraphs;
    byId("view-dialog").showModal();
  },
  "view-close": () => byId("view-dialog").close(),
  "all-graphs"() {
    keep({ allGraphs: byId("all-graphs").checked });
    contents.refresh(draft.allGraphs);
  },
};
for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
byId("view-form").addEventListener("submit", saveView);

byId("all-graphs").checked = draft.allGraphs;
edit({ sparql: draft.sparql });
contents.refresh(draft.allGraphs);
