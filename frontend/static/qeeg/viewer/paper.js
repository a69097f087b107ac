// Drawing a page of traces.

import { blank } from "../canvas.js";
import { clock, extent, isPicked, root, setup, timeline, view } from "./state.js";

const [TOP, BOTTOM] = [26, 22];
const PIXELS_A_MM = 96 / 25.4;
const [INK, BAD, LINK] = ["#1d2733", "#b9c1cb", "#22507f"];
export const MUTED = "#5b6775";
const styles = getComputedStyle(root);
export const colour = (style) => styles.getPropertyValue(`--${style}`);
export const eventColour = (event) => (event.verdict === "dismissed" ? MUTED : colour("event"));

// In CSS pixels: the height of a row's baseline, and the size of a microvolt and of a sample.
export function geometry({ clientWidth, clientHeight }, { montage, seconds, uvPerMm }) {
  const pitch = (clientHeight - TOP - BOTTOM) / extent(montage);
  return { baseline: (row) => TOP + row.place * pitch, scale: PIXELS_A_MM / uvPerMm, step: clientWidth / seconds / setup.sampling_rate_hz };
}

export function derive(samples, weights) {
  const count = samples.length / weights.length;
  const row = new Float32Array(count);
  weights.forEach((weight, site) => {
    if (weight) for (let i = 0; i < count; i++) row[i] += weight * samples[site * count + i];
  });
  return row;
}

// Where samples crowd a pixel, its two extremes are drawn, so that no spike is lost.
function trace(pen, row, step, middle, scale) {
  const group = step < 0.5 / window.devicePixelRatio ? Math.floor(1 / step / window.devicePixelRatio) : 1;
  pen.beginPath();
  for (let first = 0; first < row.length; first += group) {
    let [low, high] = [first, first];
    for (let i = first + 1; i < Math.min(first + group, row.length); i++) {
      if (row[i] < row[low]) low = i;
      if (row[i] > row[high]) high = i;
    }
    // The screen's y grows downward, so negative is up.
    const [a, b] = low < high ? [low, high] : [high, low];
    pen.lineTo(a * step, middle + row[a] * scale);
    if (b !== a) pen.lineTo(b * step, middle + row[b] * scale);
  }
  pen.stroke();
}

function label(pen, text, x, y, fill, room = Infinity) {
  let shown = text;
  while (shown.length > 1 && pen.measureText(shown).width > room) shown = `${shown.slice(0, Math.min(shown.length - 2, 80))}…`;
  if (shown.length < Math.min(4, text.length)) return;
  pen.fillStyle = "rgba(255,255,255,0.85)";
  pen.fillRect(x - 2, y - 11, pen.measureText(shown).width + 4, 15);
  pen.fillStyle = fill;
  pen.fillText(shown, x, y);
}

// Everything that is an instant: pauses, the file's markers and comments.
export function flags() {
  return [
    ...timeline.gaps_s.map((at) => ({ at, text: "Pause", fill: INK })),
    ...timeline.markers.map((each) => ({ at: each.onset_s, text: each.text, fill: MUTED })),
    ...setup.comments.map((each) => ({ at: each.at_s, text: `${each.author}: ${each.text}`, fill: LINK })),
  ].sort((a, b) => a.at - b.at);
}

export function drawPage(canvas, page, { spans, isBad }) {
  const { samples, before, start, seconds, montage } = page;
  const { pen, width, height } = blank(canvas);
  const x = (time) => ((time - start) / seconds) * width;
  const floor = height - BOTTOM;
  for (const span of spans.filter((each) => each.stop_s > start && each.start_s < start + seconds)) {
    const [left, right] = [Math.max(x(span.start_s), 0), Math.min(x(span.stop_s), width)];
    Object.assign(pen, { fillStyle: colour(span.style), globalAlpha: 0.3 });
    pen.fillRect(left, 20, right - left, floor - 20);
    pen.globalAlpha = 1;
    if (span.style === "variant") label(pen, span.label, left + 3, floor - 4, LINK, right - left - 4);
    else label(pen, span.label, left + 3, 14, MUTED, right - left - 4);
  }
  const every = Math.ceil(44 / (width / seconds));
  for (let second = start; second <= start + seconds; second++) {
    pen.fillStyle = "#e3e6eb";
    pen.fillRect(Math.round(x(second)), 20, 1, floor - 16);
    pen.fillStyle = MUTED;
    if (second % every === 0 && x(second) < width - 100) pen.fillText(clock(second), x(second) + 3, height - 6);
  }

  const { rows, unit, trace_factor: factor } = setup.montages[montage];
  const { baseline, scale, step } = geometry(canvas, page);
  // A line of one device pixel takes the browser's fast path.
  const thin = window.devicePixelRatio > 1.5 ? 0.75 : 1 / window.devicePixelRatio;
  pen.lineJoin = "bevel";
  Object.assign(pen, { lineWidth: thin, strokeStyle: setup.recorded_colour });
  for (const row of before ? rows : []) trace(pen, derive(before, row.weights), step, baseline(row), scale);
  for (const row of rows) {
    pen.lineWidth = isPicked(row.name) ? thin + 0.8 : thin;
    pen.strokeStyle = row.name.split(/[-+]/).some(isBad) ? BAD : setup.sides[row.side].colour;
    trace(pen, derive(samples, row.weights), step, baseline(row), scale);
  }

  for (const event of timeline.events.filter((each) => each.stop_s > start && each.start_s < start + seconds)) {
    pen.fillStyle = eventColour(event);
    pen.fillRect(x(event.start_s), 18, x(event.stop_s) - x(event.start_s), event === timeline.events[view.event] ? 7 : 4);
  }
  flags().filter(({ at }) => at >= start && at < start + seconds).forEach(({ at, text, fill }, index) => {
    pen.fillStyle = fill;
    for (let y = 20; y < floor; y += 7) pen.fillRect(Math.round(x(at)), y, 1, 4);
    label(pen, text, Math.min(x(at) + 4, width - 120), 34 + 16 * (index % 4), fill, Math.max(width - x(at) - 8, 116));
  });
  const barUv = [2000, 1000, 500, 200, 100, 50, 20, 10].find((uv) => uv * scale <= 45) ?? 5;
  const barText = `${barUv / factor} ${unit}`;
  label(pen, barText, width - 12 - pen.measureText(barText).width, height - 6, INK);
  pen.fillRect(width - 6, height - 4 - barUv * scale, 2, barUv * scale);
}
