// Time and sales: all the symbol's prints, or only clients' trades.

import { h } from "./dom.js";
import { clock, dotted, price, shortName, sideClass, size, words } from "./format.js";
import { today, unfinished } from "./past.js";
import { Rows } from "./rows.js";
import { isOwn, setter, state } from "./state.js";
import { select } from "./story.js";
import { columns, empty, heading, switcher } from "./widgets.js";

const rows = new Rows((trade) => trade.match_id ?? `tape ${trade.number}`, ({ parties }) => {
  if (parties.length) select({ order_id: (parties.find(isOwn) ?? parties[0]).order_id });
});

export function trades(frame) {
  const all = state.trades === "all";
  const listed = all ? (today().answer?.prints ?? []) : frame.trades;
  const none = all ? "Nothing has traded today." : "No client has traded here today.";
  const note = all && unfinished(today());
  return [
    heading("Trades", listed.length > 0 && note && h("span.aside", {}, note),
      switcher("Trades", [["all", "All"], ["clients", "Clients'"]], state.trades, setter("trades"))),
    h("div.scroll", { key: state.trades },
      h("table", {},
        columns("Time.time", "Price.number", "Size.number", "Buyer", "Seller"),
        rows.body(listed, row)),
      !listed.length && empty(note || none)),
  ];
}

function row(trade) {
  const { time, price: at, quantity, parties, match_id } = trade;
  const taker = trade.taker ?? parties.find((party) => party.liquidity === "removed")?.side;
  return {
    title: dotted([clock(time, 6), match_id && `trade ${match_id}`]),
    class: !match_id && "aside",
    cells: [
      h("td.figure.aside", {}, clock(time)),
      h("td.number", { class: taker && sideClass(taker) }, price(at)),
      h("td.number", {}, size(quantity)),
      who(trade),
    ],
  };
}

function who({ parties, match_id, venue, cross }) {
  const both = (kind, text) => h("td", { colspan: 2, class: kind }, text);
  if (cross) return both("warn", `${words(cross)} cross`);
  if (!match_id) return both("aside", dotted(["On the tape", venue]));
  if (!parties.length) return both("aside", "Recorded");
  return ["buy", "sell"].map((side) => {
    const found = parties.find((each) => sideClass(each.side) === side);
    if (!found) return h("td.aside", { title: "The tape, or a recorded order" }, "the market");
    const title = `${found.session}, order ${found.order_id}`;
    return h("td", { title, class: isOwn(found) ? "strong" : "aside" }, shortName(found.session));
  });
}
