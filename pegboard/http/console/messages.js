// One FIX session's recent messages, decoded, in a dialog.

import { ask, path, save } from "./api.js";
import { h, render } from "./dom.js";
import { clock, dotted } from "./format.js";
import { Rows } from "./rows.js";
import { on, state } from "./state.js";
import { button, columns, dropdown, empty, heading } from "./widgets.js";

const REST_MS = 1500;
const MOST = 1000; // more than the venue keeps
const TAGS = {
  sequence: 34, type: 35, execType: 150, clientId: 11, originalId: 41, text: 58,
};
const HEARTBEAT = "0";

const dialog = document.getElementById("messages");
const keyOf = (message) => `${message.time} ${message.incoming} ${message.text}`;
const rows = new Rows(keyOf, (message) => {
  view.picked = message;
  draw();
});

let view = null;

export function openMessages(compId) {
  view = { compId, messages: null, picked: null, problem: null, traffic: null, due: 0 };
  Object.assign(view, { type: "", clientId: "", quiet: false });
  render(dialog);
  draw();
  dialog.showModal();
  refresh();
}

/** Decoding costs the venue time, so the page asks only when the session has had traffic. */
async function refresh() {
  const mine = view;
  if (!dialog.open || performance.now() < mine.due) return;
  const session = state.frame.sessions.find((each) => each.comp_id === mine.compId);
  const traffic = JSON.stringify([state.frame.day, session]);
  if (traffic === mine.traffic) return draw();
  mine.due = Infinity;
  try {
    const messages = await ask("GET", path`/sessions/${mine.compId}/messages?limit=${MOST}`);
    Object.assign(mine, { messages: messages.reverse(), traffic, problem: null });
  } catch (refusal) {
    mine.problem = refusal.message;
  }
  mine.due = performance.now() + REST_MS;
  draw();
}

on("frame", refresh);

const fieldOf = (message, name) => message.fields.find(({ tag }) => tag === TAGS[name]) ?? {};

function isWanted(message) {
  const [type, ...ids] = ["type", "clientId", "originalId"]
    .map((name) => fieldOf(message, name).value ?? "");
  return ["", type].includes(view.type) && !(view.quiet && type === HEARTBEAT) &&
    ids.some((id) => id.includes(view.clientId));
}

function filters(messages) {
  const narrow = (name, value) => {
    Object.assign(view, { [name]: value, picked: null });
    draw();
  };
  const types = new Map(view.type ? [[view.type, view.type]] : []);
  for (const { value, meaning } of (view.messages ?? []).map((each) => fieldOf(each, "type"))) {
    if (value) types.set(value, meaning ? `${value}: ${meaning}` : value);
  }
  const name = `${view.compId.replace(/[^\w.-]/g, "_")}.log`;
  return h("div.filters", { key: "filters" },
    dropdown("Message type", [["", "All types"], ...[...types].sort()], view.type,
      (value) => narrow("type", value)),
    h("input", {
      "aria-label": "ClOrdID", placeholder: "ClOrdID", spellcheck: "false",
      oninput: (event) => narrow("clientId", event.target.value.trim()),
    }),
    h("label", {},
      h("input", { type: "checkbox", onchange: (event) => narrow("quiet", event.target.checked) }),
      "Hide heartbeats"),
    button(`Export ${messages.length}`, () => save(messages.map(line).reverse().join(""), name)));
}

const line = ({ time, incoming, text, note }) =>
  `${time} ${incoming ? "in " : "out"} ${text}${note && ` # ${note}`}\n`;

function draw() {
  const { compId, problem } = view;
  const messages = view.messages?.filter(isWanted) ?? [];
  const shown = view.picked ?? messages[0];
  render(dialog,
    heading(`${compId}: recent messages`,
      h("span.aside", {}, "Newest first. Passwords are masked."),
      button("Close", () => dialog.close())),
    filters(messages),
    problem && h("p.bad", { role: "alert" }, problem),
    h("div.panes", {},
      h("div.scroll", {},
        h("table", {},
          columns("Time, UTC.time", ".side", "Seq.number", "Message.type", "Details.wide"),
          rows.body(messages, (message) => row(message, shown))),
        view.messages && !messages.length && empty(view.messages.length
          ? "No recent message fits." : "This session has had no message since the venue started.")),
      h("div.scroll.decoded", { tabindex: 0 }, shown && decoded(shown))));
}

function row(message, shown) {
  const field = (name) => fieldOf(message, name);
  const details = [field("execType").meaning, field("clientId").value, field("text").value];
  return {
    "aria-current": shown && keyOf(message) === keyOf(shown) && "true",
    cells: [
      h("td.figure.aside", {}, clock(message.time, 3)),
      h("td", { class: message.incoming ? "strong" : "aside" },
        message.incoming ? "→ in" : "← out"),
      h("td.number", {}, field("sequence").value),
      h("td", {}, field("type").meaning || field("type").value),
      h("td", { class: message.note ? "warn" : "aside" },
        message.note || dotted(details)),
    ],
  };
}

function decoded({ text, fields, note }) {
  return [
    note && h("p.warn", {}, note),
    h("pre", {}, text),
    h("table", {},
      columns("Tag.number", "Field.type", "Value.wide"),
      h("tbody", {}, fields.map(({ tag, name, value, meaning }) =>
        h("tr", {},
          h("td.number.aside", {}, tag),
          h("td", {}, name),
          h("td", {}, h("bdi.figure.strong", {}, value),
            meaning && h("span.aside", {}, ` ${meaning}`)))))),
  ];
}
