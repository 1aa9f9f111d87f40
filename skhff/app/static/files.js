// The places for files, and the reader's options and questions. The user says what each file is.
import {$, all, make, on} from "./dom.js";
import {state, step, whenChanged} from "./workspace.js";

const LARGEST_SENT = 1e9; // bytes; of a larger file only the size is sent, for the reader to refuse
const WELCOME = "Your data stay on this computer. Text, Excel, MATLAB, Parquet, NumPy, WAV, EDF and FITS files are read.";
const controls = all("#options [data-reading]");

const send = (file, role) => step("file", file.size > LARGEST_SENT ? new Blob() : file, {name: file.name, size: file.size, role});
const read = ({target}) => step("read", {options: {[target.dataset.reading]: target.value}});

function askRole(file) {
  $("which").textContent = `What is ${file.name}?`;
  $("role").returnValue = "";
  $("role").showModal();
  return new Promise((resolve) => { $("role").onclose = () => resolve($("role").returnValue); });
}

// Beside the places, only a first file needs no question: it lands under Data, in plain sight.
async function dropped(files, place) {
  for (const file of files.sort((a, b) => b.size - a.size)) {
    const first = !state.inputs?.files.data && !file.name.endsWith(".skhff") && "data";
    const role = (files.length === 1 && (place || first)) || await askRole(file);
    if (role) await send(file, role);
  }
}

function drawSlots() {
  const {files, faults, table, signals} = state.inputs, screening = state.boxes.analysis === "screen";
  const data = screening ? [table?.read, faults.headings ?? faults.table] : [files.data?.read, faults.data];
  for (const slot of all(".slot")) {
    const {role} = slot.dataset, [name, , note] = slot.lastElementChild.children;
    const [text, fault] = role === "data" ? data : [files[role]?.read, faults[role]];
    slot.lastElementChild.hidden = !files[role];
    name.textContent = files[role]?.name ?? "";
    note.textContent = fault ? `Not in use. ${fault}` : role === "data" ? "" : text || "Waiting for data that it fits.";
    note.classList.toggle("fault", Boolean(fault));
  }
  const skipped = screening ? [] : signals?.skipped ?? [];
  $("description").textContent = files.data ? [files.data.name, data[0], ...skipped].filter(Boolean).join(": ") : WELCOME;
  $("reading").hidden = !files.data;
  $("question").hidden = screening || !Object.keys(state.inputs.asked).length;
}

function drawQuestion() {
  const {asked, faults, reading} = state.inputs;
  for (const control of controls) control.value = reading[control.dataset.reading] ?? "";
  $("question").firstChild.textContent = faults.data ?? "";
  $("question").lastChild.replaceChildren(...controls.filter(({dataset}) => dataset.reading in asked).map((control) => {
    const copy = control.closest("label").cloneNode(true), input = copy.lastElementChild, name = control.dataset.reading;
    input.value = control.value;
    input.setAttribute("list", `answers-${name}`);
    copy.append(make("datalist", {id: `answers-${name}`}, ...asked[name].map((answer) => new Option(answer))));
    return copy;
  }));
}

whenChanged((changed) => {
  if (changed.inputs) drawQuestion();
  drawSlots();
});

const picked = (role) => ({target}) => target.files.length && send(target.files[0], role).finally(() => { target.value = ""; });
for (const slot of all(".slot")) {
  on(slot.querySelector("input"), "change", picked(slot.dataset.role));
  on(slot.querySelector("button"), "click", async () => {
    await step("clear", {role: slot.dataset.role});
    slot.querySelector("input").focus();
  });
}
on("saved", "change", picked("workspace"));
on("example", "change", ({target}) => target.value && step("example", {name: target.value}));
whenChanged(() => { if ($("example").value !== state.inputs.files.data?.name) $("example").value = ""; });
on("question", "change", read);
on("options", "change", (event) => read(event).catch((error) => {
  event.target.value = state.inputs.reading[event.target.dataset.reading] ?? "";
  throw error;
}));
for (const event of ["dragover", "dragleave", "drop"]) {
  on(document, event, (drag) => {
    drag.preventDefault();
    const slot = drag.target.closest?.(".slot");
    for (const each of all(".over")) each.classList.remove("over");
    (slot ?? document.body).classList.toggle("over", event === "dragover");
    return event === "drop" ? dropped([...drag.dataTransfer.files], slot?.dataset.role) : null;
  });
}
