// The table of signals or genes. It lists a few hundred, and Find reaches all.
import {$, make, on} from "./dom.js";
import {drawPlate} from "./plate.js";
import {chosenRows, openRow, rowsNow, toggle} from "./rows.js";
import {state, whenChanged} from "./workspace.js";

const MOST_ROWS = 400;
const collator = new Intl.Collator(undefined, {numeric: true});
let sorted = null, drawn = "";

// Blank cells come last, whichever way it is sorted.
function sort(rows, column, sign) {
  const blank = (row) => ["", "-"].includes(row.cells[column]);
  const number = (row) => row.keys?.[column] ?? Number(row.cells[column]);
  rows.sort((a, b) => {
    const difference = number(a) - number(b);
    const order = Number.isNaN(difference) ? collator.compare(a.cells[column], b.cells[column]) : difference;
    return blank(a) - blank(b) || sign * order;
  });
}

// Exact matches come first, so that Cry1 is not lost among Cry10 to Cry1999.
function matching(rows) {
  const wanted = $("find").value.trim().toLowerCase(), texts = state.result?.texts ?? 1;
  const own = (row) => row.cells.slice(0, texts).map((cell) => cell.toLowerCase());
  const kept = wanted ? rows.filter((row) => own(row).some((cell) => cell.includes(wanted))) : [...rows];
  return wanted ? kept.sort((a, b) => own(b).includes(wanted) - own(a).includes(wanted)) : kept;
}

function drawTable({head, rows}) {
  const kept = matching(rows), selectable = state.boxes.analysis !== "screen", chosen = new Set(chosenRows());
  const column = head.indexOf(sorted?.name);
  if (column >= 0) sort(kept, column, sorted.sign);
  const box = (id, label, signals) => make("input", {
    id, type: "checkbox", ariaLabel: label, checked: signals.every((signal) => chosen.has(signal)),
    onchange: () => toggle(signals),
  });
  const headers = head.map((name, j) => make("th", {
    scope: "col", ariaSort: j === column ? (sorted.sign > 0 ? "ascending" : "descending") : null,
  }, make("button", {id: `sort-${j}`, onclick: () => {
    sorted = {name, sign: j === column ? -sorted.sign : 1};
    drawLists();
  }}, name)));
  if (selectable) headers.unshift(make("th", {}, box("all", "Select all listed", kept.map((row) => row.signal))));
  $("table").tHead.replaceChildren(make("tr", {}, ...headers));
  $("table").tBodies[0].replaceChildren(...kept.slice(0, MOST_ROWS).map((row) => {
    const [name, ...rest] = row.cells;
    const first = row.index === undefined ? name
      : make("button", {id: `open-${row.index}`, onclick: () => openRow(row.index)}, name);
    const cells = [...(selectable ? [box(`row-${row.signal}`, `Select ${name}`, [row.signal])] : []), first, ...rest];
    return make("tr", {className: row.found ? "found" : ""}, ...cells.map((cell) => make("td", {}, cell)));
  }));
  $("listing").hidden = !rows.length;
  $("count").textContent = `${Math.min(kept.length, MOST_ROWS)} of ${rows.length} listed.`
    + (rows.some((row) => row.index !== undefined) ? " Click a name for its plots." : "");
}

// What had the keyboard's focus gets it back after it is drawn anew.
function drawLists() {
  const focused = document.activeElement?.id, listed = rowsNow();
  drawPlate(listed, focused);
  drawTable(listed);
  if (focused) $(focused)?.focus({preventScroll: true});
}

whenChanged((changed) => {
  const key = JSON.stringify([state.key, state.result_key, state.boxes.analysis, state.chosen, state.groups]);
  if (changed.inputs) $("find").value = "";
  if (changed.result) $("clicking").value = state.result?.kind === "test" ? "open" : "select";
  if (key !== drawn) drawLists();
  drawn = key;
});
on("find", "input", drawLists);
