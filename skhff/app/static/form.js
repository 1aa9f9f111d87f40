// The question's boxes, and the curves on which a stretch of time or an event is chosen.
import {drawCurves, timeAt} from "./charts.js";
import {written} from "./clock.js";
import {$, all, fill, guarded, on, tell} from "./dom.js";
import {chosenRows} from "./rows.js";
import {state, step, whenChanged} from "./workspace.js";

const boxes = all("[data-box]"), typing = new Set();
const fillIn = (changes) => step("fill", {boxes: changes});
let drawn = "";

function drawBoxes() {
  const {analysis} = state.boxes, {signals, table, files} = state.inputs, screening = analysis === "screen";
  const columns = screening ? table?.columns ?? [] : state.inputs.columns;
  const count = chosenRows().length, whom = count ? `${count} selected` : "all signals";
  $("asking").hidden = !files.data;
  $("source").dataset.none = !screening ? "my own" : files.sheet ? "none: pool them" : "the headings";
  for (const part of all("aside [data-for]")) part.hidden = !part.dataset.for.split(" ").includes(analysis);
  for (const box of boxes) {
    const choices = box.id === "reference" ? [...new Set(state.groups.filter(Boolean))] : columns;
    if ("none" in box.dataset) fill(box, choices, box.dataset.none);
    if (!typing.has(box)) box.value = state.boxes[box.id] ?? "";
    if (box.selectedIndex < 0) box.value = "";
  }
  const unit = screening ? table?.unit : signals?.clock.unit, dated = Boolean(signals?.clock.origin);
  $("asking").classList.toggle("dated", dated);
  $("unit").textContent = (screening ? "A screen needs a period or a range" : "All are optional")
    + (unit ? `; plain numbers are in ${unit}.` : ".") + (dated ? " Dates go as 2024-03-31 18:00." : "");
  $("assign").disabled = $("unassign").disabled = !count;
  $("run").textContent = {
    test: `Test ${whom}`, compare: "Compare groups", population: `Test ${whom} together`,
    lag: `Measure the lag of ${whom}`, screen: "Screen the rows",
  }[analysis];
}

function zoomed(span) {
  const [start, stop] = span?.map((end) => written(state.inputs.signals.clock, end, span[1] - span[0])) ?? ["", ""];
  return fillIn({start, stop});
}

const redrawCurves = guarded(() => {
  const {start, stop, event, event_end: end} = state.marks, {analysis} = state.boxes;
  $("curves").hidden = $("dragging").hidden = !state.inputs.signals || analysis === "screen";
  const span = start !== null && stop !== null ? [start, stop] : null;
  const asked = [chosenRows(), span, event !== null && analysis === "compare" ? [event, end ?? event] : null];
  const key = JSON.stringify([asked, state.key, state.groups]);
  if ($("curves").hidden || key === drawn) return null;
  drawn = key;
  return drawCurves(...asked, zoomed);
});

function setPicking(picking) {
  $("pick").ariaPressed = `${picking}`;
  if (picking) tell("Click on the curves at the time of the event.");
}

async function assign(name) {
  await step("assign", {name});
  $("group").value = "";
  $("group").focus();
}

whenChanged(() => {
  drawBoxes();
  redrawCurves();
  $("running").hidden = state.done === null;
  if (state.done) $("progress").value = state.done; else $("progress").removeAttribute("value");
});

for (const box of boxes) {
  on(box, "input", () => typing.add(box));
  on(box, "blur", () => box.value === (state.boxes[box.id] ?? "") && typing.delete(box));
  on(box, "change", () => fillIn({[box.id]: box.value}).finally(() => typing.delete(box)));
}
on("assign", "click", () => assign($("group").value));
on("unassign", "click", () => assign(null));
on("group", "keydown", ({key}) => key === "Enter" && assign($("group").value));
on("pick", "click", () => setPicking($("pick").ariaPressed !== "true"));
$("curves").addEventListener("pointerdown", guarded((press) => {
  const at = $("pick").ariaPressed === "true" && timeAt(press);
  if (!at) return null;
  press.preventDefault(); // so that Plotly starts no zoom
  setPicking(false);
  return fillIn({event: written(state.inputs.signals.clock, at.time, at.span)});
}), true);
on("run", "click", () => step("run"));
on("cancel", "click", async () => {
  const shown = state.result_key;
  await step("cancel");
  tell(state.result_key === shown ? "Cancelled." : "It had already finished.");
  $("run").focus();
});
