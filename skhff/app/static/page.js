// The page's state and its controls.
import {drawCurves, drawOne} from "./charts.js";
import {$, guarded, make, post, tell} from "./dom.js";
import {drawLists} from "./lists.js";

const POLL = 200; // milliseconds
const LARGEST_SENT = 1e9; // bytes; of a larger file only the size is sent, for the reader to refuse
const state = {data: {}, labels: {}, groups: [], chosen: new Set(), result: null, run: null};
const controls = [...$("options").querySelectorAll("[name]")];
const pair = (...ids) => (ids.some((id) => $(id).value) ? ids.map((id) => $(id).value) : null);
const chosen = () => [...state.chosen].sort((a, b) => a - b);
const actions = {
  toggle: guarded((signals) => {
    const all = signals.every((signal) => state.chosen.has(signal));
    for (const signal of signals) state.chosen[all ? "delete" : "add"](signal);
    return refresh();
  }),
  open: guarded(async (index) => {
    $("detail").hidden = false;
    await drawOne(index);
    $("detail").scrollIntoView({block: "nearest"});
  }),
};

function fill(id, choices, none) {
  const kept = $(id).value;
  $(id).replaceChildren(new Option(none, ""), ...choices.map((choice) => new Option(choice, choice)));
  $(id).value = choices.includes(kept) ? kept : "";
}

async function refresh() {
  const kinds = [...new Set(state.groups.filter(Boolean))];
  drawLists(state, actions);
  fill("reference", kinds, "control, or the first");
  $("compare").disabled = kinds.length < 2;
  $("assign").disabled = !state.chosen.size;
  $("test").textContent = state.chosen.size ? `Test ${state.chosen.size} selected` : "Test all signals";
  $("curves").hidden = $("dragging").hidden = !state.data.names || Boolean(state.data.genes);
  if ($("curves").hidden) return;
  const span = pair("start", "stop")?.map((end) => Number(end || NaN));
  await drawCurves(state.data, chosen(), state.groups, span?.every(Number.isFinite) ? span : null, (next) => {
    const digits = next && Math.max(0, 4 - Math.floor(Math.log10(next[1] - next[0])));
    [$("start").value, $("stop").value] = next ? next.map((end) => Number(end.toFixed(Math.min(digits, 20)))) : ["", ""];
    return refresh();
  });
}

function ask(question) {
  const asked = controls.filter((control) => question?.options.includes(control.name));
  $("question").hidden = !asked.length;
  tell(question && !asked.length ? question.text : "");
  $("question").firstChild.textContent = question?.text ?? "";
  $("answers").replaceChildren(...(question?.answers ?? []).map((answer) => new Option(answer)));
  $("question").lastChild.replaceChildren(...asked.map((control) => {
    const copy = control.closest("label").cloneNode(true), input = copy.lastElementChild;
    input.onchange = guarded(() => { control.value = input.value; return reread(); });
    return copy;
  }));
}

function takeLabels(labels) {
  const kinds = Object.keys(labels), all = Object.keys(Object.assign(state.labels, labels));
  fill("source", all, "my selection");
  fill("blocks", all, "none");
  if (kinds.length) [$("source").value, state.groups] = [kinds[0], [...labels[kinds[0]]]];
}

async function take(answer) {
  if (answer.file) {
    if (answer.file !== state.data.file) for (const id of ["period", "shortest", "longest"]) $(id).value = "";
    Object.assign(state, {data: answer, labels: {}, groups: [], chosen: new Set(), run: null});
    for (const control of controls) control.value = answer.options[control.name] ?? "";
    for (const id of ["start", "stop", "find", "example"]) $(id).value = "";
    document.body.classList.toggle("genes", Boolean(answer.genes));
    $("description").textContent = [answer.file, answer.description, ...answer.skipped ?? []].filter(Boolean).join(": ");
    $("unit").textContent = (answer.genes ? "A screen needs the period" : "All are optional")
      + (answer.time_unit ? `; plain numbers are in ${answer.time_unit}.` : ".");
    $("reading").hidden = false;
    $("testing").hidden = !answer.names && !answer.genes;
    $("grouping").hidden = !(answer.names?.length > 1);
    show(null);
  }
  ask(answer.question);
  takeLabels(answer.labels ?? {});
  await refresh();
}

const reread = async () => take(await post("read", {
  options: Object.fromEntries(controls.map((control) => [control.name, control.value])),
}));

// Of files that come together, the largest is the data and the others label it.
async function send(files, role = "") {
  for (const [k, file] of [...files].sort((a, b) => b.size - a.size).entries()) {
    const query = new URLSearchParams({name: file.name, size: file.size, role: k ? "labels" : role});
    await take(await post(`file?${query}`, file.size > LARGEST_SENT ? new Blob() : file));
  }
}

function show(result) {
  state.result = result;
  $("result").hidden = $("about").hidden = !result;
  $("detail").hidden = $("running").hidden = true;
  if (!result) return;
  for (const id of ["sentence", "methods", "command", "python"]) $(id).textContent = result[id];
  for (const link of $("downloads").children) link.hidden = ![undefined, result.kind].includes(link.dataset.for);
  $("notes").replaceChildren(...result.notes.map((note) => make("li", {}, note)));
  const line = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  $("tables").replaceChildren(...Object.entries(result.tables ?? {}).filter(([, rows]) => rows.length).map(
    ([name, [head, ...rows]]) => make("table", {}, make("caption", {}, name), line("th", head), ...rows.map((row) => line("td", row)))));
  $("figure").hidden = result.kind === "test";
  if (!$("figure").hidden) $("figure").src = `download/png?${Date.now()}`;
  drawLists(state, actions);
  $("result").focus({preventScroll: result.kind === "test"});
  if (result.kind === "test" && result.rows.length === 1) actions.open(0);
}

async function run(command, more = {}, layout = null) {
  const options = {period: $("period").value, ...more}, turn = state.run = {};
  if (command !== "screen") {
    options.period_range = pair("shortest", "longest");
    Object.assign(options, {method: $("method").value, m: $("m").value});
    options.time_range = pair("start", "stop")?.map((end, k) => end || (k ? "1e99" : "-1e99"));
  }
  tell("");
  await post("run", {command, options, layout});
  $("running").hidden = false;
  let answer = {done: 0};
  while ("done" in answer && state.run === turn) {
    if (answer.done) $("progress").value = answer.done; else $("progress").removeAttribute("value");
    await new Promise((resolve) => setTimeout(resolve, POLL));
    answer = await post("progress");
  }
  if (state.run !== turn) return;
  show(answer.kind ? answer : null);
  drawLists(state, actions);
  tell(answer.failure ?? (answer.cancelled ? "Cancelled." : ""));
}

function compare() {
  const blocks = state.labels[$("blocks").value];
  const rows = state.data.names.map((name, k) => [name, state.groups[k] ?? "", ...(blocks ? [blocks[k]] : [])]);
  const head = ["name", "group", ...(blocks ? ["block"] : [])];
  return run("compare", {reference: $("reference").value, blocks: blocks && "block"}, [head, ...rows]);
}

function assign() {
  const name = $("group").value || `group ${new Set(state.groups.filter(Boolean)).size + 1}`;
  for (const signal of state.chosen) state.groups[signal] = name;
  state.chosen.clear();
  $("group").value = $("source").value = "";
  $("group").focus();
  return refresh();
}

const on = (id, event, handler) => $(id).addEventListener(event, guarded(handler));
const picked = (role) => async ({target}) => { await send(target.files, role).finally(() => { target.value = ""; }); };
on("file", "change", picked(""));
on("layout", "change", picked("labels"));
on("example", "change", async ({target}) => target.value && take(await post("example", {name: target.value})));
on("options", "change", reread);
on("start", "change", refresh);
on("stop", "change", refresh);
on("find", "input", () => drawLists(state, actions));
on("source", "change", ({target}) => { state.groups = [...state.labels[target.value] ?? []]; return refresh(); });
on("assign", "click", assign);
on("test", "click", () => run("test", {signals: chosen().map((k) => state.data.names[k])}));
on("screen", "click", () => run("screen"));
on("compare", "click", compare);
on("cancel", "click", () => post("cancel"));
for (const event of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(event, guarded((drag) => {
    drag.preventDefault();
    document.body.classList.toggle("over", event === "dragover");
    return event === "drop" ? send(drag.dataTransfer.files) : null;
  }));
}
guarded(async () => {
  const answer = await post("read");
  if (answer.file && !state.data.file) await take(answer);
})();
