// The book by price: offers above, bids below, each with what the feed shows and what it does not.

import { chosenOrders } from "./chosen.js";
import { bands, cross } from "./cross.js";
import { h } from "./dom.js";
import { fromUnits, midpoint, price, sideClass, size, tickAt, units } from "./format.js";
import { fillPrice } from "./ticket.js";
import { heading } from "./widgets.js";

const LEVELS = 24; // as many as a frame has, so that no row lacks its own size
const IN_SIGHT = 14; // rows on a side, without scrolling
const MOST_EMPTY = 6; // in a row; more are folded into one line
const MOST_INSIDE = 1; // empty prices inside the spread, on each side
const KINDS = {
  displayed: ["Displayed", "Everyone sees it on the feed."],
  hidden: ["Hidden", "Ranked at this price but not shown: hidden orders, reserve, midpoint pegs."],
  discretionary: ["Discretion", "Ranked at a worse price, but would trade at this one."],
};

export function ladder({ book, instrument, ticks, venue }) {
  const [bids, asks] = [levels(book, "bid"), levels(book, "ask")];
  const most = Math.max(1, ...[bids, asks].flatMap((side) => side.slice(0, IN_SIGHT)).map(total));
  const side = (name, rows, best) =>
    h("div.half", { class: name }, h("table", {}, head(), h("tbody", {},
      rows.map((level) =>
        (level.folded ? fold(level) : row(level, name, level.at === units(best), most))))));
  return [
    heading("Ladder", h("span.aside", {}, describe(instrument))),
    cross(book, venue.time),
    h("div.key", {},
      Object.entries(KINDS).map(([kind, [name, title]]) =>
        h("span", { title }, h("i", { class: kind }), name)),
      book.partial &&
        h("span.warn", { title: "The book is too long to add it all up." }, "partial")),
    h("table", { "aria-hidden": "true" }, head()),
    side("sell", withEmpty(asks, 1, ticks, bids[0]).reverse(), book.nbbo.ask),
    middle(book, instrument),
    side("buy", withEmpty(bids, -1, ticks, asks[0]), book.nbbo.bid),
    bands(book),
  ];
}

function describe({ symbol, kind, tier, underlying, expiry, strike, right }) {
  if (kind === "stock") return `${symbol} · Tier ${tier} stock`;
  return `${underlying} ${expiry} ${price(strike)} ${right}`;
}

function head() {
  const titles = ["Price", "", "Displ.", "Hidden", "Discr.", "Away"];
  return h("thead", {}, h("tr", {}, titles.map((title) => h("th", { scope: "col" }, title))));
}

const total = (level) => level.displayed + level.hidden + level.discretionary;

const BRIEF = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const brief = (count) => (count < 100_000 ? size(count) : BRIEF.format(count));

const emptyLevel = (at) => ({ at, displayed: 0, hidden: 0, discretionary: 0, away: [] });

/** Ours and the away venues', best first. */
function levels(book, side) {
  const found = new Map();
  const level = (text) => {
    const at = units(text);
    if (!found.has(at)) found.set(at, emptyLevel(at));
    return found.get(at);
  };
  for (const own of book[`${side}s`]) Object.assign(level(own.price), own);
  for (const quote of book.away.filter((each) => each[side])) {
    level(quote[side]).away.push({ venue: quote.venue, size: quote[`${side}_size`] });
  }
  const sign = side === "bid" ? -1 : 1;
  return [...found.values()].sort((a, b) => sign * (a.at - b.at)).slice(0, LEVELS);
}

/** Adds the ticks at which nothing rests. `away` is 1 where worse prices are higher, else -1. */
function withEmpty(levels, away, ticks, opposite) {
  if (!levels.length) return [];
  const next = (at, way) => {
    const tick = tickAt(ticks, way > 0 ? at : at - 1);
    return way * (Math.floor((way * at) / tick) + 1) * tick;
  };
  const ticksFrom = (start, way, end, most) => {
    const found = [];
    for (let at = next(start, way); way * at < way * end && at > 0; at = next(at, way)) {
      if (found.push(emptyLevel(at)) >= most) break;
    }
    return found;
  };
  const middle = opposite ? (levels[0].at + opposite.at) / 2 : -away * Infinity;
  const rows = ticksFrom(levels[0].at, -away, middle, MOST_INSIDE).reverse();
  levels.forEach((level, index) => {
    rows.push(level);
    if (index === LEVELS - 1) return; // what lies beyond is not known
    const end = levels[index + 1]?.at;
    const most = end ? MOST_EMPTY + 1 : Math.max(IN_SIGHT - rows.length, 1);
    const between = ticksFrom(level.at, away, end ?? away * Infinity, most);
    // Discretion that reaches this price takes in those on its way.
    const { discretionary } = level;
    if (!end || between.length <= MOST_EMPTY) {
      rows.push(...between.map((each) => ({ ...each, discretionary: end ? discretionary : 0 })));
    } else {
      const folded = [between[0].at, next(end, -away)].sort((a, b) => a - b);
      rows.push({ folded, discretionary });
    }
  });
  return rows;
}

function fold({ folded: [low, high], discretionary }) {
  const what = discretionary ? "only discretion" : "nothing";
  return h("tr.folded", { key: `from ${low}` },
    h("td", { colspan: 6 }, `${what} from ${fromUnits(low)} to ${fromUnits(high)}`));
}

function row(level, side, best, most) {
  const text = fromUnits(level.at);
  const pins = chosenOrders()
    .filter(({ order, live }) => live && sideClass(order.side) === side)
    .filter(({ order }) => units(order.working_price) === level.at)
    .map(({ order, colour }) => h("i.pin", { class: colour, title: `#${order.order_id}` }));
  const bars = Object.keys(KINDS).map((kind) =>
    level[kind] > 0 && h("i", { class: kind, "--share": (level[kind] / most).toFixed(3) }));
  const title = best && (side === "buy" ? "The national best bid" : "The national best offer");
  const kind = best ? "best" : !total(level) && !level.away.length && "vacant";
  return h("tr", { key: level.at, class: kind, title, onclick: () => fillPrice(text) },
    h("th", { scope: "row" }, text, pins.slice(-2)),
    h("td", {}, h("div.bars", {}, bars)),
    Object.keys(KINDS).map((kind) => h("td", { class: `${kind}-size` }, brief(level[kind]))),
    away(level.away),
  );
}

function away(quotes) {
  const title = quotes.map((each) => `${each.venue || "Away"}: ${size(each.size)}`).join(", ");
  const venues = quotes.map((each) => each.venue);
  return h("td.away", { title },
    brief(quotes.reduce((sum, each) => sum + each.size, 0)),
    h("small", {}, venues.join(venues.every((name) => name.length === 1) ? "" : " ")));
}

function middle(book, { kind }) {
  const mid = midpoint(book);
  const missing = book.reference_bid && book.reference_ask ? "crossed" : "no midpoint";
  const title = "The reference: the NBBO without pegged orders. Every peg follows it.";
  return h("p.middle", { title },
    kind === "stock" ? "Pegs follow " : "Best ", h("b.buy", {}, price(book.reference_bid)),
    " × ", h("b.sell", {}, price(book.reference_ask)),
    h("span", {}, mid ? ["midpoint ", h("b", {}, fromUnits(mid))] : missing));
}
