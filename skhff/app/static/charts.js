// Plotly draws. The server thins long curves, so each zoom asks it for that stretch again.
import {$, guarded, post} from "./dom.js";

// Okabe and Ito's colours, which stay distinct under colour blindness; dashes differ as well.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000"];
const DASHES = ["solid", "dash", "dashdot", "dot"], MARKERS = ["circle", "square", "triangle-up"];
const CONFIG = {responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]]};
const MOST_CURVES = 384;
const colour = (k) => COLOURS[k % COLOURS.length];
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"); // Plotly reads tags
const title = (name, unit) => ({text: plain(unit ? `${name} (${unit})` : name), standoff: 4});
const mode = (even) => (even ? {mode: "lines"} : {mode: "markers", marker: {size: 4}});
const newest = new Map();

async function draw(id, fetchAnswer, arrange, onZoom) {
  const turn = {};
  newest.set(id, turn);
  const answer = await fetchAnswer();
  if (newest.get(id) !== turn) return;
  const [traces, layout] = arrange(answer);
  const plot = await Plotly.react($(id), traces, {hovermode: "closest", ...layout}, CONFIG);
  plot.removeAllListeners("plotly_relayout");
  plot.on("plotly_relayout", guarded((change) => {
    const span = ["xaxis.range[0]", "xaxis.range[1]"].map((key) => change[key]);
    if (span[0] !== undefined) return onZoom(span);
    if (change["xaxis.autorange"] || change["xaxis.range"]) return onZoom(null);
  }));
}

export function drawCurves(data, chosen, groups, span, onZoom) {
  const rows = (chosen.length ? chosen : [...data.names.keys()]).slice(0, MOST_CURVES);
  const kinds = [...new Set(groups.filter(Boolean))];
  return draw("curves", () => post("curves", {rows, span}), ({traces, even}) => [
    traces.map((trace, k) => {
      const row = rows[k], kind = kinds.indexOf(groups[row]), grouped = kinds.length > 0;
      const line = {width: 1, color: !grouped ? colour(k) : kind < 0 ? "#aaa" : colour(kind)};
      if (kind > 0 && trace.x.length < 400) line.dash = DASHES[kind % DASHES.length];
      return {
        ...trace, ...mode(even), line, name: plain(kind < 0 ? data.names[row] : groups[row]),
        meta: plain(data.names[row]), hovertemplate: "%{meta}<br>%{x}, %{y}<extra></extra>",
        legendgroup: kind < 0 ? "" : `${kind}`,
        showlegend: grouped ? kind >= 0 && rows.find((r) => groups[r] === groups[row]) === row : rows.length <= 6,
      };
    }),
    {
      margin: {l: 50, r: 10, t: 10, b: 36}, yaxis: {fixedrange: true}, showlegend: true,
      xaxis: {title: title("time", data.time_unit), range: span && [...span], autorange: !span},
    },
  ], onZoom);
}

function band(track, name, k, yaxis) {
  const edge = {mode: "lines", line: {width: 0}, hoverinfo: "skip", showlegend: false, yaxis};
  const known = ({x, y}) => ({x: x.filter((_, i) => y[i] !== null), y: y.filter((v) => v !== null)});
  return [
    {...known(track[`${name}_low`]), ...edge},
    {...known(track[`${name}_high`]), ...edge, fill: "tonexty", fillcolor: `${colour(k)}30`},
    {...track[name], name, yaxis, mode: "lines", line: {color: colour(k), dash: DASHES[k]}},
  ];
}

function ofSignal(one, span) {
  const traces = [
    {...one.signal, ...mode(one.even), name: "signal", line: {color: colour(5), width: 1}},
    {...one.trend, name: "trend", mode: "lines", line: {color: "black", width: 1.5}},
  ];
  const layout = {
    xaxis: {domain: [0, 0.66], title: title("time", one.time_unit), anchor: one.track ? "y2" : "y",
      range: span && [...span], autorange: !span},
    yaxis: {domain: [one.track ? 0.42 : 0, 1], title: title("signal", one.unit), fixedrange: true},
    xaxis2: {domain: [0.8, 1], type: "log", minorloglabels: "complete", anchor: "y4", title: title("period", one.time_unit)},
    yaxis4: {anchor: "x2", title: title("evidence")},
    shapes: (one.present ?? []).map(([x0, x1]) => (
      {x0, x1, y0: 0, y1: 1, yref: "y domain", fillcolor: "#E69F0030", line: {width: 0}, layer: "below"})),
  };
  if (one.track) {
    const periods = one.track.period.y.filter(Boolean);
    traces.push({...one.rhythm, name: "fitted rhythm", mode: "lines", line: {color: colour(1), width: 1.5}});
    traces.push(...band(one.track, "period", 0, "y2"), ...band(one.track, "amplitude", 2, "y3"));
    layout.yaxis2 = {domain: [0, 0.34], title: title("period", one.time_unit), fixedrange: true,
      range: [0.9 * Math.min(...periods), 1.1 * Math.max(...periods)]};
    layout.yaxis3 = {overlaying: "y2", side: "right", title: title("amplitude"), rangemode: "tozero",
      showgrid: false, fixedrange: true, tickmode: "auto"};
  }
  if (one.evidence) {
    const {x} = one.evidence, axes = {xaxis: "x2", yaxis: "y4"};
    traces.push({...one.evidence, ...axes, name: "evidence", line: {color: "#555"}, showlegend: false});
    traces.push({x: [x[0], x.at(-1)], y: [one.threshold, one.threshold], ...axes, name: "p = 0.05",
      mode: "lines", line: {color: colour(3), dash: "dash"}});
  }
  return [traces, layout];
}

function ofGene(one) {
  const traces = one.groups.flatMap(({name, data, fit}, k) => [
    {...data, name: plain(name || "samples"), mode: "markers", marker: {color: colour(k), symbol: MARKERS[k % 3]}},
    {...fit, name: "fit", mode: "lines", line: {color: colour(k), dash: DASHES[k % 4]}, showlegend: false},
  ]);
  return [traces, {xaxis: {title: title("time", one.time_unit)}}];
}

export function drawOne(index, span = null) {
  return draw("one", () => post("signal", {index, span}), (one) => {
    $("finding").textContent = one.sentence;
    const [traces, layout] = one.groups ? ofGene(one) : ofSignal(one, span);
    return [traces, {...layout, margin: {l: 55, r: 10, t: 30, b: 40}, legend: {orientation: "h", traceorder: "normal", y: 1.1}}];
  }, (next) => ($("one").data[0].name === "signal" ? drawOne(index, next) : null));
}
