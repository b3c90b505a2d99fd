// The chart's tabs. The first is the NBBO with the chosen orders' prices, discretion and fills.

import { chosenOrders, toggle } from "./chosen.js";
import { dayDrawing } from "./day.js";
import { h } from "./dom.js";
import { clock, dotted, price, size, units, words } from "./format.js";
import { KEPT_MS, samplesOf } from "./history.js";
import { today, unfinished } from "./past.js";
import { Plot, priceAxis, tag } from "./plot.js";
import { keeper, redraw, setter, state } from "./state.js";
import { select } from "./story.js";
import { TYPES } from "./types.js";
import { button, empty, switcher, tabs } from "./widgets.js";

const SPANS = [[30_000, "30 s"], [120_000, "2 min"], [KEPT_MS, "5 min"]];
const LEAST_SPAN_MS = 5000;
const LABEL_PIXELS = 120;
const NEAR_SHARE = 0.01;
const NEAR_UNITS = 2000;

let longest = SPANS[0][0];

const key = (kind, name, title) => h("span", { title }, h("i", { class: kind }), name);

export function chart(frame) {
  const { tape } = frame.venue;
  state.chart ??= tape && !tape.synthetic ? "day" : "prices";
  const box = document.querySelector("#chart .plot");
  const [tools, above, drawn] = (state.chart === "day" ? dayTab : pricesTab)(frame, box);
  return [
    tabs("Chart", [["prices", "Prices"], ["day", "Day"]], state.chart, keeper("chart"), tools),
    h("div.chips", { key: "chips" }, above),
    h("div.plot", { key: "plot" }, drawn),
  ];
}

function dayTab(frame, box) {
  const { here, away } = today().answer?.volume ?? {};
  const traded = dotted([here && `${size(here)} traded here`, away && `${size(away)} on the tape`]);
  return [
    [
      h("span.aside", {}, (today().answer?.chart && unfinished(today())) || traded),
      switcher("Time span", [["minutes", "5 min"], ["day", "All day"]], state.span, setter("span")),
    ],
    h("div.key", {},
      key("depth", "Resting size", "Displayed here and away. Brighter is more."),
      key("spread", "NBBO", "The national best bid and offer"),
      key("fill", "Trades", "At their average price. A diamond is a cross."),
      key("own", "Your orders", "Clients' orders and their fills"),
      frame.book.bands && key("band", "Bands")),
    box && dayDrawing(frame, box.clientWidth, box.clientHeight),
  ];
}

function pricesTab({ book }, box) {
  const choices = chosenOrders();
  const setSpan = (span) => {
    longest = span;
    redraw();
  };
  return [
    [
      h("div.key", {}, key("spread", "NBBO"), key("mid", "Midpoint"),
        key("reach", "Discretion"), key("fill", "Fill")),
      switcher("Time span", SPANS, longest, setSpan),
    ],
    choices.filter((each) => each.live || !each.unasked).map(chip),
    drawing(samplesOf(book.symbol), choices, box),
  ];
}

function chip({ order, colour, live }) {
  const name = `#${order.order_id} ${words(order.side)} ${TYPES[order.type].short}`;
  const title = TYPES[order.type].about;
  return h("span.chip", { key: order.order_id, class: `${colour} ${live ? "" : "over"}` },
    button([h("i.pin", {}), name], () => select(order), { title }),
    button("×", () => toggle(order), { "aria-label": `Take #${order.order_id} off the chart` }));
}

function drawing(all, choices, box) {
  if (!box || !all.length) return null;
  // A page that has just opened stretches what it has over the whole width.
  const span = Math.min(Math.max(all.at(-1).at - all[0].at, LEAST_SPAN_MS), longest);
  const first = all.findIndex((each) => each.at >= all.at(-1).at - span);
  const samples = all.slice(all[first].joined ? Math.max(first - 1, 0) : first);
  const prices = pricesToFit(samples, choices);
  if (!prices.length) return empty("There is no quote yet.");
  const plot = new Plot(box.clientWidth, box.clientHeight, samples, span, prices);
  const ids = new Set(choices.map(({ order }) => order.order_id));
  const tags = plot.place(latestPrices(samples.at(-1), choices));
  return h("svg", { key: "prices", role: "img", "aria-label": "The NBBO and the chosen orders over time" },
    axes(plot, tags),
    h("path.spread", { d: plot.band((sample) => [sample.bid, sample.ask]) }),
    choices.map((choice) => band(plot, choice)),
    h("path.mid", { d: plot.steps((sample) => sample.mid) }),
    h("path.best.sell", { d: plot.steps((sample) => sample.ask) }),
    h("path.best.buy", { d: plot.steps((sample) => sample.bid) }),
    choices.map((choice) => line(plot, choice)),
    h("g.others", { key: "others" }, fills(plot, (id) => !ids.has(id), 2)),
    choices.map(({ order, colour }) =>
      h("g.fills", { key: order.order_id, class: colour },
        fills(plot, (id) => id === order.order_id, 4))),
    tags.map((each) => tag(plot, each)),
  );
}

const isSelected = (order) => order.order_id === state.selected?.order_id;

/** An order far from the market would flatten the rest, so it counts only while it is selected. */
function pricesToFit(samples, choices) {
  return samples.flatMap(({ bid, ask, orders, fills }) => {
    const market = bid ?? ask;
    const near = (at) =>
      !market || Math.abs(at - market) <= Math.max(market * NEAR_SHARE, NEAR_UNITS);
    const own = choices.flatMap(({ order }) => {
      const { price, reach } = orders.get(order.order_id) ?? {};
      const filled = fills.filter((fill) => fill.order_id === order.order_id);
      return [price, reach, ...filled.map((fill) => units(fill.price))]
        .filter((at) => isSelected(order) || near(at));
    });
    return [bid, ask, ...own].filter(Boolean);
  });
}

function axes(plot, tags) {
  const times = [];
  for (let x = plot.right - 30; x > plot.left + 24; x -= LABEL_PIXELS) {
    const after = plot.samples.findIndex((each) => plot.x(each.at) > x);
    if (after < 1 || !plot.samples[after].joined) continue;
    times.push(h("text.time", { x, y: plot.bottom + 13 }, clock(plot.samples[after - 1].time)));
  }
  return h("g.axes", { key: "axes" }, priceAxis(plot, tags), times);
}

function band(plot, { order, colour }) {
  const d = plot.band(({ orders }) => {
    const { price, reach } = orders.get(order.order_id) ?? {};
    return [price, reach];
  });
  return d && h("path.reach", { key: `reach ${order.order_id}`, class: colour, d });
}

function line(plot, { order, colour }) {
  const d = plot.steps(({ orders }) => orders.get(order.order_id)?.price);
  const emphasis = isSelected(order) ? "selected" : "";
  return d && h("path.order", { key: order.order_id, class: `${colour} ${emphasis}`, d });
}

function fills(plot, wanted, r) {
  return plot.samples.slice(1).flatMap((sample) =>
    sample.fills.filter((fill) => wanted(fill.order_id)).map((fill) =>
      h("circle", { key: fill.exec_id, cx: plot.x(sample.at), cy: plot.y(units(fill.price)), r },
        h("title", {},
          `#${fill.order_id}: ${size(fill.quantity)} at ${price(fill.price)}, `,
          clock(fill.time, 3)))));
}

function latestPrices({ bid, ask, orders }, choices) {
  return [
    { name: "NBO", price: ask, colour: "sell" },
    { name: "NBB", price: bid, colour: "buy" },
    ...choices.map(({ order, colour }) =>
      ({ name: TYPES[order.type].tag, price: orders.get(order.order_id)?.price, colour })),
  ].filter((each) => each.price);
}
