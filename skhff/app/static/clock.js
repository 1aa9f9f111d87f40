// Times are numbers. A dated file's are shown as dates, on the file's own wall clock.
const utc = (text) => Date.parse(`${text.replace(" ", "T").replace(/T(\d\d)$/, "T$1:00")}${text.length > 10 ? "Z" : ""}`);
const date = (clock, time) => new Date(utc(clock.origin) + 1000 * clock.seconds * time).toISOString().replace("T", " ");

export const axisOf = (clock) => ({type: clock.origin ? "date" : "linear"});
export const onAxis = (clock, time) => (clock.origin && time !== null ? date(clock, time).slice(0, -1) : time);
export const fromAxis = (clock, x) => (clock.origin ? (utc(x) - utc(clock.origin)) / 1000 / clock.seconds : x);

// For a box, as finely as matters within a span.
export function written(clock, time, span) {
  const seconds = span * clock.seconds;
  if (clock.origin) return date(clock, time).slice(0, seconds > 36000 ? 16 : seconds > 600 ? 19 : 23);
  return `${Number(time.toFixed(Math.min(Math.max(0, 3 - Math.floor(Math.log10(span))), 20)))}`;
}
