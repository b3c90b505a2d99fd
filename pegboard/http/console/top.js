// The bar at the top: the symbols, the NBBO, and the state of the venue.

import { controls } from "./controls.js";
import { h } from "./dom.js";
import { clock, price, size, words } from "./format.js";
import { on, redraw, showSymbol, state } from "./state.js";
import { dropdown, switcher } from "./widgets.js";

const MOST_TABS = 6;
const NEWS_MS = 6000;
const PHASES = {
  pre_opening: "Pre-Opening",
  regular: "Regular hours",
  after_hours: "After Hours",
  closed: "Closed",
};

let news = { text: "", until: 0 };

on("day", () => report("A new trading day or a new run has started, so the chart starts again."));

/** Says something at the top of the page for a few seconds. */
export function report(text) {
  news = { text, until: performance.now() + NEWS_MS };
  redraw();
}

export function notice() {
  const { trouble, frame } = state;
  if (!trouble) return performance.now() < news.until && h("p", {}, news.text);
  const shown = frame ? ` What is shown is from ${clock(frame.venue.time)}.` : "";
  return trouble.status !== 401 && h("p.bad", {}, `${trouble.message}${shown} Trying again…`);
}

export function top(frame) {
  return [
    h("h1", {}, h("img", { src: "/console/icon.svg", alt: "" }), "Pegboard"),
    frame?.book && [symbols(frame), quote(frame.book), warnings(frame.book)],
    h("div.venue", { key: "venue" }, frame && venue(frame.venue), link(frame)),
  ];
}

function symbols({ symbols, book }) {
  const choices = [...new Set([...symbols, book.symbol])].map((each) => [each, each]);
  const widget = choices.length > MOST_TABS ? dropdown : switcher;
  return widget("Symbol", choices, book.symbol, showSymbol);
}

function quote({ nbbo, last_sale }) {
  const figure = (name, side, value, count) =>
    h("div", {}, h("dt", {}, name),
      h("dd", {}, h("b", { class: side }, price(value)), count > 0 && ` ×${size(count)}`));
  return h("dl.quote", {},
    figure("National best bid", "buy", nbbo.bid, nbbo.bid_size),
    figure("National best offer", "sell", nbbo.ask, nbbo.ask_size),
    figure("Last sale", null, last_sale),
  );
}

function warnings(book) {
  return [
    book.trading !== "open" && words(book.trading),
    book.bands?.limit_state && `Limit ${book.bands.limit_state}`,
    book.short_sales_restricted && "Short sales restricted",
    book.slow_bid && "Slow bid",
    book.slow_ask && "Slow offer",
  ].map((text) => text && h("span.badge.warn", {}, text));
}

function venue(status) {
  const { tape, phase, time, clock: mode, waiting_for } = status;
  const awaited = [...new Set([...waiting_for, tape?.waiting_for])].filter(Boolean);
  return [
    awaited.length > 0 && h("span.badge.warn", { key: "waits" }, `Waits for ${awaited.join(", ")}`),
    controls(status),
    h("span.badge", { class: phase === "closed" && "warn" }, PHASES[phase]),
    h("time", { title: `${time.slice(0, 10)} by the venue's ${mode} clock, US Eastern` },
      h("span.date", {}, time.slice(0, 10), " "), h("b", {}, clock(time))),
  ];
}

function link(frame) {
  const name = state.trouble ? "Offline" : frame ? "Live" : "Connecting";
  return h("span.lamp", { key: "link", class: name === "Live" && "on" }, name);
}
