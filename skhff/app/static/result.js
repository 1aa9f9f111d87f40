// The result of the chosen analysis, and the downloads.
import {$, all, make, on} from "./dom.js";
import {openRow} from "./rows.js";
import {addressOf, download, state, whenChanged} from "./workspace.js";

function tableOf([name, [head, ...rows]]) {
  const line = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const table = make("table", {}, make("caption", {}, name), line("th", head), ...rows.map((row) => line("td", row)));
  return make("div", {tabIndex: 0}, table);
}

function drawResult(result, finished) {
  $("result").hidden = $("about").hidden = !result;
  $("detail").hidden = true;
  if (!result) return;
  for (const id of ["sentence", "methods", "command", "python"]) $(id).textContent = result[id];
  $("made").textContent = `From ${result.file}. Download`;
  $("downloads").querySelector("[data-download=tracks]").hidden = result.kind !== "test";
  $("downloads").querySelector("[data-download=groups]").hidden = !result.made;
  $("notes").replaceChildren(...result.notes.map((note) => make("li", {}, note)));
  $("tables").replaceChildren(...Object.entries(result.tables ?? {}).filter(([, rows]) => rows.length).map(tableOf));
  $("figure").hidden = result.kind === "test";
  $("figure").removeAttribute("src");
  if (!$("figure").hidden) $("figure").src = addressOf("png");
  if (finished) $("result").focus({preventScroll: result.kind === "test"});
  if (result.kind === "test" && result.rows.length === 1 && !result.saved) openRow(0);
}

whenChanged((changed) => {
  if (changed.result) drawResult(state.result, changed.finished);
  $("stale").hidden = !state.stale;
  document.body.classList.toggle("stale", state.stale);
});

for (const link of all("[data-download]")) {
  on(link, "click", (click) => {
    click.preventDefault();
    return download(link.dataset.download);
  });
}
