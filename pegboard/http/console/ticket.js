// The order ticket. Its orders belong to the session CONSOLE.

import { h } from "./dom.js";
import { enter, entry, stopWaiting } from "./entry.js";
import { complaint, field, fieldsOf, readFields } from "./fields.js";
import { price, sideClass, size, words } from "./format.js";
import { on, redraw, showSymbol, state } from "./state.js";
import { OFFERED, TYPES } from "./types.js";
import { button, dropdown, heading, switcher } from "./widgets.js";

const SIDES = { stock: ["buy", "sell", "short", "short_exempt"], option: ["buy", "sell"] };
const OPTION_QUANTITY = 10;

const picked = {
  stock: { type: "mdo", side: "buy" },
  option: { type: "limit", side: "buy" },
};

const form = () => document.querySelector("#ticket form");

export function fillPrice(text) {
  const { elements } = form();
  const input = elements.price ?? elements.stop ?? elements.stop_price;
  if (!input) return;
  input.value = text;
  input.focus();
}

let awaited = null; // the series that the ticket takes the focus for, once it shows it

export function prepareResponse(symbol) {
  picked.option.type = "response";
  awaited = symbol;
  showSymbol(symbol);
}

on("frame", () => {
  if (state.frame.book?.symbol !== awaited) return;
  awaited = null;
  redraw();
  form().elements.quantity.focus();
});

export function ticket({ instrument, venue }) {
  const { symbol, kind, round_lot } = instrument;
  const { type, side } = picked[kind];
  const pick = (name) => (value) => {
    picked[kind][name] = value;
    entry.answer = null;
    redraw();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    enter(type, { ...readFields(form(), venue.time.slice(0, 10)), symbol, side });
  };
  const [main, more] = fieldsOf(type, instrument);
  const last = entry.answer?.symbol === symbol ? entry.answer : null;
  const faulty = last?.refusal?.field;
  const input = (name) => field(name, `${symbol} ${type}`, faulty);
  const usualSize = kind === "stock" ? round_lot : OPTION_QUANTITY;
  const sides = SIDES[kind].map((each) => [each, each === "short_exempt" ? "Exempt" : words(each)]);
  const types = OFFERED[kind].map((each) => [each, TYPES[each].name]);
  return [
    heading("Ticket", dropdown("Order type", types, type, pick("type"))),
    h("form", { onsubmit, autocomplete: "off", class: type !== "response" && sideClass(side) },
      h("div.scroll", { key: "terms" },
        h("p.about", {}, TYPES[type].about),
        type !== "response" && switcher("Side", sides, side, pick("side")),
        h("div.fields", { key: "main" },
          field("quantity!", kind, faulty, usualSize),
          main.map(input)),
        h("details", { key: `${symbol} ${type}` },
          h("summary", {}, "More terms", termsSet()),
          h("div.fields", {}, more.map(input)))),
      h("div.answer", { role: "status" }, answer(last)),
      // Not `disabled` while busy, which would take the keyboard's focus away.
      h("button.primary", {
        disabled: Boolean(state.trouble),
        onclick: (event) => (entry.busy || event.detail > 1) && event.preventDefault(),
      }, action(type, side, symbol))),
  ];
}

/** Terms that are folded away still count, so the fold says that there are some. */
function termsSet() {
  const inputs = [...document.querySelectorAll("#ticket details [name]")];
  const isSet = (input) => (input.type === "checkbox" ? input.checked : input.value);
  const count = inputs.filter(isSet).length;
  return count > 0 && h("b.warn", {}, ` · ${count} set`);
}

function action(type, side, symbol) {
  if (type === "response") return `Respond in ${symbol}`;
  return type === "auction" ? `Start an auction to ${side} ${symbol}` : `${words(side)} ${symbol}`;
}

function outcome(order) {
  if (order.status === "rejected") return `Rejected. ${order.reason}`;
  const parts = [order.status === "new" ? "accepted" : words(order.status).toLowerCase()];
  if (order.filled) parts.push(`${size(order.filled)} traded`);
  if (order.working_price) parts.push(`working at ${price(order.working_price)}`);
  return `#${order.order_id} ${parts.join(", ")}. ${order.leaves ? "" : (order.reason ?? "")}`;
}

function answer(last) {
  const { order, refusal } = last ?? {};
  return [
    refusal && h("p.bad", {}, complaint(refusal)),
    order && h("p", { class: order.status === "rejected" && "bad" }, outcome(order)),
    entry.waiting && h("p.warn", { key: "waiting" },
      `Waiting for an auction in ${entry.waiting.symbol}. `, button("Stop", stopWaiting)),
  ];
}
