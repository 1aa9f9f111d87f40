// The plate. It is one stop for the Tab key, and the arrow keys move within it.
import {$, make, on} from "./dom.js";
import {chosenRows, openRow, toggle} from "./rows.js";
import {state} from "./workspace.js";

const WIDEST_WITH_TEXT = 24;
const letters = (row) => (row > 25 ? "A" : "") + String.fromCharCode(65 + (row % 26));
let width = 0;

export function drawPlate({head, rows}, focused) {
  const wells = state.boxes.analysis === "screen" ? null : state.inputs.signals?.wells;
  $("map").hidden = !(wells?.length > 1);
  if ($("map").hidden) return;
  const height = 1 + Math.max(...wells.map((well) => well[0]));
  width = 1 + Math.max(...wells.map((well) => well[1]));
  const at = new Map(wells.map((well, signal) => [`${well}`, signal])), chosen = new Set(chosenRows());
  const heights = rows.map((row) => (row.found ? row.keys[head.indexOf("amplitude")] ?? 1 : 0)), tallest = Math.max(...heights);
  const kinds = [...new Set(state.groups.filter(Boolean))], large = width > WIDEST_WITH_TEXT, cells = [make("span")];
  const periodOf = (row) => row.cells[head.indexOf("period")].split(" ");
  const edge = (text, side, place) => make("button", {
    id: `edge-${text}`, tabIndex: -1, ariaLabel: `Select ${side ? "column" : "row"} ${text}`,
    onclick: () => toggle([...wells.keys()].filter((signal) => wells[signal][side] === place)),
  }, text);
  const well = (row) => {
    const group = kinds.indexOf(state.groups[row.signal]) + 1, label = row.cells.filter(Boolean).join(", ");
    const period = row.found && !large ? `${Number(Number(periodOf(row)[0]).toPrecision(3))}` : "";
    return make("button", {
      id: `well-${row.signal}`, className: "well", title: label, ariaLabel: label, tabIndex: -1,
      ariaPressed: `${chosen.has(row.signal)}`,
      style: `background: rgb(230 159 0 / ${row.found ? 0.15 + 0.85 * heights[row.signal] / tallest : 0})`,
      onclick: () => ($("clicking").value === "select" ? toggle([row.signal]) : row.index !== undefined && openRow(row.index)),
    }, [group ? `g${group}` : "", period].filter(Boolean).join("\n"));
  };
  for (let c = 0; c < width; c++) cells.push(edge(`${c + 1}`, 1, c));
  for (let r = 0; r < height; r++) {
    cells.push(edge(letters(r), 0, r));
    for (let c = 0; c < width; c++) cells.push(at.has(`${r},${c}`) ? well(rows[at.get(`${r},${c}`)]) : make("span"));
  }
  (cells.find((cell) => cell.id && cell.id === focused) ?? cells[1]).tabIndex = 0;
  const key = kinds.map((kind, k) => `g${k + 1}: ${kind}.`), found = rows.find((row) => row.found);
  if (found) key.push(large ? "" : `Number: period${periodOf(found)[1] ? `, in ${periodOf(found)[1]}` : ""}.`, "Colour: amplitude.");
  $("key").textContent = key.join(" ") || "Click wells, rows or columns to select them.";
  $("clicking").parentElement.hidden = !rows.some((row) => row.index !== undefined);
  $("plate").className = large ? "large" : "";
  $("plate").style.gridTemplateColumns = `repeat(${width + 1}, auto)`;
  $("plate").replaceChildren(...cells);
}

on("plate", "keydown", (event) => {
  const stride = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -width - 1, ArrowDown: width + 1}[event.key];
  if (!stride) return;
  event.preventDefault();
  const cells = [...$("plate").children];
  let place = cells.indexOf(event.target) + stride;
  while (cells[place] && !cells[place].id) place += stride;
  if (!cells[place]) return;
  [event.target.tabIndex, cells[place].tabIndex] = [-1, 0];
  cells[place].focus();
});
