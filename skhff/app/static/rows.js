// The rows that the table and the plate both show, and what can be done with one.
import {drawOne} from "./charts.js";
import {$, guarded} from "./dom.js";
import {state, step} from "./workspace.js";

const names = () => state.inputs.signals?.names ?? [];

export function chosenRows() {
  const chosen = new Set(state.chosen);
  return [...names().keys()].filter((row) => chosen.has(names()[row]));
}

// Before a test the rows are the signals. Afterwards they have its cells, and an index into it.
export function rowsNow() {
  const {result, groups} = state;
  if (state.boxes.analysis === "screen") return {head: result?.head ?? [], rows: result?.rows ?? []};
  const own = result?.rows && result.digest === state.inputs.files.data?.digest ? result : null;
  const tested = new Map((own?.rows ?? []).map((row) => [row.cells[0], row]));
  const head = own?.head ?? ["signal"], grouped = groups.some(Boolean);
  const rows = names().map((name, signal) => {
    const row = tested.get(name) ?? {cells: head.map((_, j) => (j ? "" : name))};
    return {...row, signal, cells: grouped ? [...row.cells, groups[signal]] : row.cells};
  });
  return {head: grouped ? [...head, "group"] : head, rows};
}

export const toggle = guarded((signals) => step("choose", () => {
  const chosen = new Set(state.chosen), some = signals.map((signal) => names()[signal]);
  const every = some.every((name) => chosen.has(name));
  for (const name of some) chosen[every ? "delete" : "add"](name);
  return {names: [...chosen]};
}));

export const openRow = guarded(async (index) => {
  $("detail").hidden = false;
  await drawOne(index).catch((error) => {
    $("detail").hidden = true;
    throw error;
  });
  $("detail").scrollIntoView({block: "nearest"});
});
