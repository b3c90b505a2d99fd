// The day so far: displayed size as a heat map, and on it the NBBO, bands, trades and own orders.

import { h } from "./dom.js";
import { fromUnits, size, tickAt, timeOfDay, sinceMidnight } from "./format.js";
import { today, unfinished } from "./past.js";
import { Plot, priceAxis, tag } from "./plot.js";
import { state } from "./state.js";
import { empty } from "./widgets.js";

const VOLUME_PIXELS = 36;
const LEAST_SPAN_MS = 10_000;
const ROOM_TICKS = 7; // beyond the NBBO, where the depth is
const LEAST_ROW_PIXELS = 2.5;
const SHADES = 6;
const LABEL_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400];

let drawn = { from: [] };

export function dayDrawing({ venue, ticks }, width, height) {
  const { answer } = today();
  if (!answer?.chart) return empty(unfinished(today()) || "There is no quote yet.");
  const from = [answer, width, height, state.session];
  if (from.some((each, index) => each !== drawn.from[index])) {
    const now = answer.read < 1 ? 0 : sinceMidnight(venue.time);
    drawn = { from, svg: drawing(answer.chart, now, ticks, width, height) };
  }
  return drawn.svg;
}

function drawing({ span, width: step, most, columns }, now, ticks, width, height) {
  const samples = columns.map((column) => ({ ...column, ...column.end, joined: true }));
  const latest = samples.at(-1);
  const end = Math.max(now, latest.at + step);
  const longest = span === "day" ? Infinity : most * step;
  const length = Math.min(Math.max(end - samples[0].at, LEAST_SPAN_MS), longest);
  const prices = pricesToFit(samples, ticks);
  if (!prices.length) return empty("There is no quote yet.");
  const ended = [...samples, { ...latest, at: end }];
  const plot = new Plot(width, height - VOLUME_PIXELS, ended, length, prices);
  const inSight = samples.filter((each) => each.at >= end - length);
  const middle = (sample) => (plot.x(sample.at) + plot.x(sample.at + step)) / 2;
  const tags = plot.place([
    { name: "Band", price: latest.upper, colour: "colour-2" },
    { name: "NBO", price: latest.ask, colour: "sell" },
    { name: "NBB", price: latest.bid, colour: "buy" },
    { name: "Band", price: latest.lower, colour: "colour-2" },
  ].filter((each) => each.price));
  return h("svg.day", { role: "img", "aria-label": "Depth, trades and volume over the day" },
    h("g.axes", {}, priceAxis(plot, tags), timeAxis(plot, height)),
    h("svg", { height: plot.bottom }, // which cuts off what is out of range
      heat(plot, tickAt(ticks, plot.high)),
      h("path.stopped", { d: stops(plot) }),
      h("path.band", { d: plot.steps((each) => each.lower) + plot.steps((each) => each.upper) }),
      h("path.best.sell", { d: plot.steps((each) => each.ask) }),
      h("path.best.buy", { d: plot.steps((each) => each.bid) }),
      h("g.trades", {}, trades(plot, inSight, middle)),
      h("path.own", { d: ownOrders(plot) }),
      h("g.own-fills", {}, inSight.map((sample) => sample.fills.filter(isShown).map(([, , at]) =>
        h("circle", { cx: middle(sample), cy: plot.y(at), r: 2.5 }))))),
    volume(plot, inSight, step),
    tags.map((each) => tag(plot, each)));
}

const volumeOf = (sample) => sample.here + sample.away;
const averageOf = (sample) => sample.notional / volumeOf(sample);
/** A cross would dwarf all other volume. */
const usualMost = (samples) => Math.max(1, ...samples.filter((each) => !each.cross).map(volumeOf));
const isShown = ([session]) => ["", session].includes(state.session);

/** A stub quote would flatten the rest, so a wide NBBO counts only where there is nothing else. */
function pricesToFit(samples, ticks) {
  const quotes = samples.map(({ bid, ask }) => [bid, ask].filter(Boolean));
  const close = quotes.filter(([bid, ask]) => ask - bid < Math.max(bid * 0.02, 2000)).flat();
  const traded = samples.filter(volumeOf).map(averageOf);
  const all = [...(close.length ? close : quotes.flat()), ...traded];
  if (!all.length) return [];
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const room = ROOM_TICKS * tickAt(ticks, high);
  return [Math.max(low - room, 0), high + room];
}

/** Calls `draw(sample, left, right)` for as long as each stood, and joins the outlines. */
function outlines(plot, draw) {
  return plot.samples.slice(0, -1)
    .flatMap((sample, index) => draw(sample, plot.x(sample.at), plot.x(plot.samples[index + 1].at)));
}

/** One path for each shade. Where ticks are thinner than a row, a row adds several up. */
function heat(plot, tick) {
  const pixels = (plot.bottom - plot.top) / (plot.high - plot.low);
  const row = tick * Math.ceil(LEAST_ROW_PIXELS / (tick * pixels));
  const cells = outlines(plot, ({ depth }, left, right) => {
    const sizes = new Map();
    for (const [price, count] of depth) {
      if (price < plot.low || price > plot.high || left === right) continue;
      const at = Math.round(price / row) * row;
      sizes.set(at, (sizes.get(at) ?? 0) + count);
    }
    return [...sizes].map(([at, count]) => ({ at, count, left, right }));
  });
  // The few largest would make all the others dark.
  const full = Float64Array.from(cells, (cell) => cell.count).sort()[Math.floor(cells.length * 0.97)];
  const paths = Array(SHADES).fill("");
  for (const { at, count, left, right } of cells) {
    const shade = Math.min(Math.floor((count / full) * (SHADES - 1)), SHADES - 1);
    paths[shade] += `M${left} ${plot.y(at + row / 2)}H${right}V${plot.y(at - row / 2)}H${left}Z`;
  }
  return h("g.heat", {}, paths.map((d, shade) => h("path", { d, class: `shade-${shade}` })));
}

function stops(plot) {
  return outlines(plot, ({ stopped }, left, right) =>
    (stopped ? `M${left} ${plot.top}H${right}V${plot.bottom}H${left}Z` : "")).join("");
}

function ownOrders(plot) {
  return outlines(plot, ({ orders }, left, right) =>
    orders.filter(isShown).map(([, , at]) => `M${left} ${plot.y(at)}H${right}`)).join("");
}

/** A dot for each column's trades, at their average price, and a diamond for a cross. */
function trades(plot, samples, middle) {
  const most = usualMost(samples);
  return samples.filter(volumeOf).map((sample) => {
    const [cx, r] = [middle(sample), (0.6 + 3 * Math.sqrt(volumeOf(sample) / most)).toFixed(1)];
    return sample.cross
      ? h("path.cross", { d: `M${cx} ${plot.y(sample.cross) - 7}l7 7l-7 7l-7 -7Z` })
      : h("circle", { cx, cy: plot.y(averageOf(sample)), r });
  });
}

function volume(plot, samples, step) {
  const most = usualMost(samples);
  const floor = plot.bottom + VOLUME_PIXELS;
  const tall = (count) => Math.min(count / most, 1) * (VOLUME_PIXELS - 4);
  const bars = samples.filter(volumeOf).map((sample) => {
    const x = plot.x(sample.at);
    const gapless = plot.x(sample.at + step) - x;
    const width = gapless > 3 ? gapless - 1 : Math.max(gapless, 1);
    const bar = (kind, count) =>
      h("rect", { class: kind, x, width, y: floor - tall(count), height: tall(count) });
    const words = `${timeOfDay(sample.at)}: ${size(sample.here) || 0} here and ` +
      `${size(sample.away) || 0} on the tape, at ${fromUnits(Math.round(averageOf(sample)))}`;
    return h("g", {}, h("title", {}, words), bar("tape", volumeOf(sample)), bar("here", sample.here));
  });
  return h("g.volume", {}, bars, h("text", { x: plot.right + 8, y: floor - 12 }, "Volume"));
}

function timeAxis(plot, height) {
  const least = (plot.span * 80) / (plot.right - plot.left);
  const step = 1000 * (LABEL_STEPS.find((each) => each * 1000 >= least) ?? LABEL_STEPS.at(-1));
  const labels = [];
  for (let at = plot.end - (plot.end % step); plot.x(at) > plot.left + 24; at -= step) {
    const text = timeOfDay(at).slice(0, step < 60_000 ? 8 : 5);
    labels.push(h("text.time", { x: plot.x(at), y: height - 10 }, text));
  }
  return labels;
}
