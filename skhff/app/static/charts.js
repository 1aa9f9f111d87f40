// Plotly draws. The server thins long curves, so each zoom asks it for that stretch again.
import {axisOf, fromAxis, onAxis} from "./clock.js";
import {$, guarded} from "./dom.js";
import {look, state} from "./workspace.js";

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
  const [traces, layout, clock] = arrange(answer);
  const timed = (trace) => (trace.xaxis ? trace : {...trace, x: trace.x.map((x) => onAxis(clock, x))});
  const plot = await Plotly.react($(id), traces.map(timed), {hovermode: "closest", ...layout}, CONFIG);
  plot.removeAllListeners("plotly_relayout");
  plot.on("plotly_relayout", guarded((change) => {
    const span = ["xaxis.range[0]", "xaxis.range[1]"].map((key) => change[key]);
    if (span[0] !== undefined) return onZoom(span.map((end) => fromAxis(clock, end)));
    if (change["xaxis.autorange"] || change["xaxis.range"]) return onZoom(null);
  }));
}

const timeAxis = (clock, span) => ({
  ...axisOf(clock), title: clock.origin ? "" : title("time", clock.unit),
  range: span?.map((end) => onAxis(clock, end)), autorange: !span,
});
const stretch = (clock, ends, look) => (
  {x0: onAxis(clock, ends[0]), x1: onAxis(clock, ends[1]), y0: 0, y1: 1, yref: "y domain", ...look});

export function drawCurves(chosen, span, event, onZoom) {
  const {names, clock} = state.inputs.signals, {groups} = state;
  const rows = (chosen.length ? chosen : [...names.keys()]).slice(0, MOST_CURVES);
  const kinds = [...new Set(groups.filter(Boolean))];
  return draw("curves", () => look("curves", {rows, span}), ({traces, even}) => [
    traces.map((trace, k) => {
      const row = rows[k], kind = kinds.indexOf(groups[row]), grouped = kinds.length > 0;
      const line = {width: 1, color: !grouped ? colour(k) : kind < 0 ? "#aaa" : colour(kind)};
      if (kind > 0 && trace.x.length < 400) line.dash = DASHES[kind % DASHES.length];
      return {
        ...trace, ...mode(even), line, name: plain((kind < 0 ? names[row] : groups[row]).slice(0, 40)),
        meta: plain(names[row]), hovertemplate: "%{meta}<br>%{x}, %{y}<extra></extra>",
        legendgroup: kind < 0 ? "" : `${kind}`,
        showlegend: grouped ? kind >= 0 && rows.find((r) => groups[r] === groups[row]) === row : rows.length <= 6,
      };
    }),
    {
      margin: {l: 50, r: 10, t: 10, b: 36}, yaxis: {fixedrange: true}, showlegend: true,
      xaxis: timeAxis(clock, span),
      shapes: event ? [stretch(clock, event, {fillcolor: "#00000020", line: {width: 2}})] : [],
    },
    clock,
  ], onZoom);
}

// The time under the mouse, or null if that is beside the curves.
export function timeAt({clientX}) {
  const {left, width} = $("curves").querySelector(".nsewdrag").getBoundingClientRect();
  const [first, last] = $("curves").layout.xaxis.range.map((end) => fromAxis(state.inputs.signals.clock, end));
  const share = (clientX - left) / width;
  return share < 0 || share > 1 ? null : {time: first + share * (last - first), span: last - first};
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
    xaxis: {...timeAxis(one.clock, span), domain: [0, one.evidence ? 0.66 : 0.95], anchor: one.track ? "y2" : "y"},
    yaxis: {domain: [one.track ? 0.42 : 0, 1], title: title("signal", one.unit), fixedrange: true},
    xaxis2: {domain: [0.8, 1], type: "log", minorloglabels: "complete", anchor: "y4", title: title("period", one.clock.unit)},
    yaxis4: {anchor: "x2", title: title("evidence")},
    shapes: (one.present ?? []).map((ends) => (
      stretch(one.clock, ends, {fillcolor: "#E69F0030", line: {width: 0}, layer: "below"}))),
  };
  if (one.track) {
    const periods = one.track.period.y.filter(Boolean);
    traces.push({...one.rhythm, name: "fitted rhythm", mode: "lines", line: {color: colour(1), width: 1.5}});
    traces.push(...band(one.track, "period", 0, "y2"), ...band(one.track, "amplitude", 2, "y3"));
    layout.yaxis2 = {domain: [0, 0.34], title: title("period", one.clock.unit), fixedrange: true,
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
  return [traces, {xaxis: {title: title("time", one.clock.unit)}}];
}

export function drawOne(index, span = null) {
  return draw("one", () => look("signal", {result: state.result_key, index, span}), (one) => {
    $("finding").textContent = one.sentence;
    const [traces, layout] = one.groups ? ofGene(one) : ofSignal(one, span);
    return [traces, {...layout, margin: {l: 55, r: 10, t: 30, b: 40}, legend: {orientation: "h", traceorder: "normal", y: 1.1}}, one.clock];
  }, (next) => ($("one").data[0].name === "signal" ? drawOne(index, next) : null));
}
