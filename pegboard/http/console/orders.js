// The symbol's orders, live or just finished, and the sessions' positions.

import { amend } from "./amend.js";
import { choiceOf, toggle } from "./chosen.js";
import { h } from "./dom.js";
import { cancel, cancelAll } from "./entry.js";
import { isResident, price, shortName, sideClass, size, words } from "./format.js";
import { downloads, holders, positionTable } from "./positions.js";
import { Rows } from "./rows.js";
import { isOwn, orderKey, setter, state } from "./state.js";
import { select } from "./story.js";
import { TYPES } from "./types.js";
import { button, columns, dropdown, empty, tabs } from "./widgets.js";

const mayChange = (order) => isOwn(order) && order.leaves > 0;
const ifOwn = (change) => (order) => mayChange(order) && change(order);
const rows = new Rows(orderKey, select, { " ": toggle, Delete: ifOwn(cancel), a: ifOwn(amend) });

const LISTS = {
  orders: {
    titles: [
      "Left.number", "Filled.number.minor", "Price.number.price", "Ahead.number.roomy",
      "Discretion.number.reach.roomy", "Limit.number.minor", ".action",
    ],
    none: "No order is live. Enter one with the ticket, or over FIX.",
    cells: (order) => [
      h("td.number", {}, size(order.leaves)),
      h("td.number.minor", {}, size(order.filled)),
      working(order),
      ahead(order),
      h("td.number.roomy", {}, order.discretion_to && `to ${price(order.discretion_to)}`),
      h("td.number.minor", {}, order.limit && price(order.limit)),
      h("td.action", {}, mayChange(order) && [
        inRow("Amend", () => amend(order), { class: "small" }),
        inRow("Cancel", () => cancel(order), { class: "small" }),
      ]),
    ],
  },
  finished: {
    titles: ["Size.number.roomy", "Filled.number", "Outcome.wide"],
    none: "No order has finished while this page was open.",
    cells: ({ quantity, filled, status, reason }) => [
      h("td.number.roomy", {}, size(quantity)),
      h("td.number", {}, size(filled)),
      h("td", { title: reason, class: status === "rejected" && "bad" },
        words(status), reason && h("span.aside", {}, ` ${reason}`)),
    ],
  },
};

export function orders(frame) {
  const seen = [...frame.orders, ...frame.finished].map((order) => order.session);
  const sessions = [...new Set([...seen, ...holders(), state.session])].filter(Boolean).sort();
  const choices = [
    ["orders", `Orders ${size(frame.live_orders)}`], ["finished", "Finished"],
    ["positions", "Positions"],
  ];
  const title = `Cancel the console's own orders in ${frame.book.symbol}`;
  const tools = state.list === "positions" ? downloads() : frame.orders.some(isOwn)
    ? button("Cancel all", () => cancelAll(frame.book.symbol), { class: "small", title })
    : h("span.aside", {}, "Click one for its story");
  return [
    tabs("Orders", choices, state.list, setter("list"), tools,
      dropdown("Session", [["", "All sessions"], ...sessions.map((each) => [each, each])],
        state.session, setter("session"))),
    h("div.scroll", { key: state.list, tabindex: state.list === "positions" && 0 },
      state.list === "positions" ? positionTable() : orderTable(frame)),
  ];
}

function orderTable(frame) {
  const { titles, none, cells } = LISTS[state.list];
  const listed = frame[state.list].filter((order) => ["", order.session].includes(state.session));
  if (state.list === "orders") listed.sort((a, b) => rank(a) - rank(b) || a.order_id - b.order_id);
  return [
    h("table", { class: !listed.some(mayChange) && "others" },
      columns(".mark", "Order.id", "Session.session.roomy", "Side.side", "Type.type", ...titles),
      rows.body(listed, (order) => row(order, cells(order)))),
    !listed.length && empty(none),
  ];
}

/** The page's own first, then users', then the demo's; of each, pegs first. */
function rank(order) {
  const owner = isOwn(order) ? 0 : isResident(order.session) ? 2 : 1;
  return 2 * owner + ["limit", "quoter"].includes(order.type);
}

function working({ working_price, displayed_price }) {
  if (!working_price) return h("td.number.warn", {}, "waits");
  const slid = displayed_price && displayed_price !== working_price;
  const title = slid && `Displayed at ${price(displayed_price)}`;
  return h("td.number.strong", { title }, price(working_price), slid && "*");
}

function ahead({ shares_ahead }) {
  const title = "The shares that would fill before it, at its price";
  return h("td.number.roomy", { title }, shares_ahead === 0 ? "first" : size(shares_ahead));
}

/** The row is the tab stop: there, Space, A and Delete do what its buttons do. */
function inRow(label, act, props) {
  const onclick = (event) => {
    event.stopPropagation();
    act();
  };
  return button(label, onclick, { tabindex: -1, ...props });
}

function row(order, cells) {
  const choice = choiceOf(order);
  return {
    "aria-current": state.selected && orderKey(state.selected) === orderKey(order) && "true",
    title: `${order.session} ${order.client_id}: ${order.description}`,
    cells: [
      h("td", {}, order.order_id > 0 && inRow("", () => toggle(order), {
        class: `swatch ${choice?.colour ?? ""}`,
        "aria-pressed": String(Boolean(choice)),
        "aria-label": `Chart #${order.order_id}`,
        title: "Show on the chart",
      })),
      h("td.figure", {}, order.order_id || "–"),
      h("td.roomy", { class: isOwn(order) ? "strong" : "aside" }, shortName(order.session)),
      h("td", { class: sideClass(order.side) }, words(order.side)),
      h("td", {}, TYPES[order.type].short),
      cells,
    ],
  };
}
