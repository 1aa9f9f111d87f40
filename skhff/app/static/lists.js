// The table and the plate. Both show the same rows, and share one selection.
import {$, make} from "./dom.js";

const MOST_ROWS = 400;
const collator = new Intl.Collator(undefined, {numeric: true});
let sorted = null;

// Before a run the rows are the signals. Afterwards they have its cells, and an index into it.
function rowsOf({data, result, groups}) {
  if (result?.kind === "screen") return [result.head, result.rows];
  const tested = new Map((result?.rows ?? []).map((row) => [row.cells[0], row]));
  const head = result?.head ?? ["signal"], grouped = groups.some(Boolean);
  const rows = (data.genes ? [] : data.names ?? []).map((name, signal) => {
    const row = tested.get(name) ?? {cells: head.map((_, j) => (j ? "" : name))};
    return {...row, signal, cells: grouped ? [...row.cells, groups[signal] ?? ""] : row.cells};
  });
  return [grouped ? [...head, "group"] : head, rows];
}

function compare(a, b, column) {
  const [x, y] = [a, b].map((row) => row.keys?.[column] ?? Number(row.cells[column] || NaN));
  return Number.isNaN(x - y) ? collator.compare(a.cells[column], b.cells[column]) : x - y;
}

// What had the keyboard's focus gets it back after it is drawn anew.
export function drawLists(state, actions) {
  const focused = document.activeElement?.id, [head, rows] = rowsOf(state);
  drawPlate(state, head, rows, actions);
  drawTable(state, head, rows, actions);
  if (focused) $(focused)?.focus({preventScroll: true});
}

function drawTable(state, head, rows, actions) {
  const wanted = $("find").value.toLowerCase(), selectable = state.result?.kind !== "screen";
  const kept = rows.filter((row) => row.cells[0].toLowerCase().includes(wanted));
  const column = head.indexOf(sorted?.name);
  if (column >= 0) kept.sort((a, b) => sorted.sign * compare(a, b, column));
  const box = (id, label, signals) => make("input", {
    id, type: "checkbox", ariaLabel: label, checked: signals.every((s) => state.chosen.has(s)),
    onchange: () => actions.toggle(signals),
  });
  const headers = head.map((name, j) => make("th", {
    scope: "col", ariaSort: j === column ? (sorted.sign > 0 ? "ascending" : "descending") : null,
  }, make("button", {id: `sort-${j}`, onclick: () => {
    sorted = {name, sign: j === column ? -sorted.sign : 1};
    drawLists(state, actions);
  }}, name)));
  if (selectable) headers.unshift(make("th", {}, box("all", "Select all listed", kept.map((row) => row.signal))));
  $("table").tHead.replaceChildren(make("tr", {}, ...headers));
  $("table").tBodies[0].replaceChildren(...kept.slice(0, MOST_ROWS).map((row) => {
    const [name, ...rest] = row.cells;
    const first = row.index === undefined ? name
      : make("button", {id: `open-${row.index}`, onclick: () => actions.open(row.index)}, name);
    const cells = [...(selectable ? [box(`row-${row.signal}`, `Select ${name}`, [row.signal])] : []), first, ...rest];
    return make("tr", {className: row.found ? "found" : ""}, ...cells.map((cell) => make("td", {}, cell)));
  }));
  $("listing").hidden = !rows.length;
  $("count").textContent = `${Math.min(kept.length, MOST_ROWS)} of ${rows.length} listed.`
    + (rows.some((row) => row.index !== undefined) ? " Click a name for its plots." : "");
}

function drawPlate(state, head, rows, actions) {
  const wells = state.data.genes ? null : state.data.wells;
  if (!wells || wells.length < 2) return $("plate").replaceChildren();
  const [height, width] = [0, 1].map((side) => 1 + Math.max(...wells.map((well) => well[side])));
  const heights = rows.map((row) => (row.found ? row.keys[head.indexOf("amplitude")] : 0));
  const kinds = [...new Set(state.groups.filter(Boolean))], cells = [make("span")];
  const edge = (text, side, at) => make("button", {
    id: `edge-${text}`, ariaLabel: `Select ${side ? "column" : "row"} ${text}`,
    onclick: () => actions.toggle([...wells.keys()].filter((s) => wells[s][side] === at)),
  }, text);
  for (let c = 0; c < width; c++) cells.push(edge(`${c + 1}`, 1, c));
  for (let r = 0; r < height; r++) {
    cells.push(edge(String.fromCharCode(65 + r), 0, r));
    for (let c = 0; c < width; c++) {
      const signal = wells.findIndex((well) => well[0] === r && well[1] === c), row = rows[signal];
      if (!row) { cells.push(make("span")); continue; }
      const period = row.found ? parseFloat(row.cells[head.indexOf("period")]).toPrecision(3) : "";
      const group = kinds.indexOf(state.groups[signal]) + 1, label = row.cells.filter(Boolean).join(", ");
      cells.push(make("button", {
        id: `well-${signal}`, className: "well", title: label, ariaLabel: label,
        ariaPressed: `${state.chosen.has(signal)}`,
        style: `background: rgb(230 159 0 / ${row.found ? 0.15 + 0.85 * heights[signal] / Math.max(...heights) : 0})`,
        onclick: () => { actions.toggle([signal]); if (row.index !== undefined) actions.open(row.index); },
      }, [group ? `g${group}` : "", period].filter(Boolean).join("\n")));
    }
  }
  const key = kinds.map((kind, k) => `g${k + 1}: ${kind}.`);
  if (heights.some(Boolean)) key.push("Number: period. Colour: amplitude.");
  $("plate").style.gridTemplateColumns = `repeat(${width + 1}, auto)`;
  $("plate").replaceChildren(...cells, make("p", {className: "quiet"}, key.join(" ") || "Click wells, rows or columns to select them."));
}
