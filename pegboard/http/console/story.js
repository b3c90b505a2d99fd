// The selected order's story, asked for again for as long as the order may change.

import { ask, path } from "./api.js";
import { choose } from "./chosen.js";
import { h } from "./dom.js";
import { clock, dotted, milliseconds, price, size, words } from "./format.js";
import { listedOrder, on, orderKey, redraw, state } from "./state.js";
import { TYPES } from "./types.js";
import { button, heading } from "./widgets.js";

const STEPS = 200;
const REST_MS = 500;

let telling = null;

/** Of `order`, an OrderID is enough, or else a session and a ClOrdID. */
export function select(order) {
  telling?.abort.abort();
  state.selected = order;
  telling = order && { abort: new AbortController(), story: null, problem: null };
  if (order) {
    choose(order.symbol ? order : (listed() ?? order));
    tell(telling);
  }
  redraw();
}

/** The order as it is now, if the frame has it. */
const listed = () => listedOrder(telling.story?.order_id || orderKey(state.selected));

async function tell(mine) {
  const { order_id, session, client_id } = state.selected;
  const target = order_id
    ? path`/orders/${order_id}`
    : path`/sessions/${session}/orders/${client_id}`;
  const { time } = state.frame.venue;
  mine.asking = true;
  try {
    mine.story = await ask("GET", `${target}/story?last=${STEPS}`, { signal: mine.abort.signal });
    // The venue went on while the question was on its way.
    const last = mine.story.steps.at(-1)?.time ?? time;
    mine.time = milliseconds(last) > milliseconds(time) ? last : time;
    mine.problem = null;
  } catch (refusal) {
    mine.problem = refusal.message;
  }
  Object.assign(mine, { asking: false, due: performance.now() + REST_MS });
  redraw();
}

on("day", () => select(null));

on("frame", () => {
  if (telling?.story?.leaves && !telling.asking && performance.now() > telling.due) tell(telling);
});

function find(event) {
  event.preventDefault();
  const [, session, client_id] = event.target.elements.order.value.trim().match(/^#?(\S*)\s*(.*)$/);
  if (!session) return;
  select(client_id ? { session, client_id } : { order_id: Number(session) || session });
}

export function story() {
  const search = h("form", { onsubmit: find, autocomplete: "off" },
    h("input", {
      name: "order", "aria-label": "Find an order", placeholder: "OrderID, or SESSION ClOrdID",
    }));
  const close = button("×", () => select(null), { "aria-label": "Close the story" });
  return [
    heading("Story", search, telling && close),
    h("div.scroll", { key: telling && orderKey(state.selected), tabindex: 0 },
      telling ? told() : guide()),
  ];
}

function guide() {
  return [
    h("p.about", {},
      "A peg has no fixed price: the venue moves it with the market. ",
      "Click an order or a trade to read each move, and why it was made."),
    h("dl.guide", {}, ["mdo", "primary_peg", "maker_peg", "midpoint_peg", "e_quote"].map((type) =>
      [h("dt", {}, TYPES[type].name), h("dd", {}, TYPES[type].about)])),
  ];
}

function told() {
  const { story, problem, asking, time } = telling;
  const extent = story?.steps.length === STEPS ? `${STEPS} steps` : "Up";
  // A rejected order may share its ClOrdID with an accepted one, whose story is then the one told.
  const order = state.selected;
  const now = order.status === "rejected" ? order : listed();
  const { order_id, session, status, filled, leaves } = now ?? story ?? order;
  const facts = [
    status && words(status),
    filled > 0 && `${size(filled)} filled`,
    leaves > 0 && `${size(leaves)} left`,
    now?.working_price && `at ${price(now.working_price)}`,
    now?.shares_ahead === 0 ? "first in its queue" :
      now?.shares_ahead && `${size(now.shares_ahead)} ahead`,
    now?.discretion_to && `discretion to ${price(now.discretion_to)}`,
  ];
  return [
    h("h3", {}, order_id > 0 && `#${order_id} `, now?.description ?? story?.order),
    h("p.aside", {}, dotted([session, order.client_id ?? story?.client_ids.at(-1)])),
    h("p.strong", {}, dotted(facts)),
    status === "rejected" && order.reason && h("p.bad", {}, order.reason),
    now && h("p.about", {}, TYPES[now.type].about),
    problem && h("p.bad", { role: "alert" }, problem),
    h("div.between", {},
      h("span.aside", {}, story && `${extent} to ${clock(time)}, newest first`),
      !story?.leaves &&
        button(asking ? "Reading…" : "Refresh", () => asking || tell(telling), { class: "small" })),
    story && h("ol.steps", {}, story.steps.map(step).reverse()),
  ];
}

function step({ time, event, summary, cause, code, reason }, index) {
  return h("li", { key: index, class: `step-${event}` },
    h("div.between", {}, h("b", {}, summary), h("time", {}, clock(time, 3))),
    reason && h("p", { title: code }, reason),
    cause && h("p.aside", {}, cause));
}
