// The operator's actions: the tape's in the top bar, and the others in a dialog.

import { ask, path } from "./api.js";
import { h, render } from "./dom.js";
import { complaint, field, readFields } from "./fields.js";
import { dotted, words } from "./format.js";
import { announce, on, redraw, state } from "./state.js";
import { report } from "./top.js";
import { button, dropdown, heading } from "./widgets.js";

const SPEEDS = [0.1, 0.5, 1, 2, 10, 60, 600];

const dialog = document.getElementById("controls");
const view = { firms: [], firm: "", session: "", outcome: null };

async function drive(action, body) {
  await ask("POST", `/tape/${action}`, { body }).catch((refusal) => report(refusal.message));
  announce("hurry");
}

export function controls({ tape }) {
  return h("div.drive", { key: "drive" }, tape && player(tape), button("Controls", open));
}

function player({ synthetic, finished, paused, speed, progress }) {
  const name = synthetic ? "the synthetic market" : "the tape";
  if (finished) return h("span", {}, `${synthetic ? "Synthetic" : "Tape"} finished`);
  const speeds = [...new Set([...SPEEDS, speed])].filter(Number).sort((a, b) => a - b);
  const played = synthetic ? "" : `, ${Math.floor(progress * 100)}% played`;
  return [
    button(paused ? "Play" : "Pause", () => drive(paused ? "go" : "pause"),
      { class: `play ${paused ? "warn" : ""}`, title: `Pause or play ${name}${played}` }),
    button("Step", () => drive("step"), { title: `Play the next instant of ${name}` }),
    dropdown("Speed", [...speeds.map((each) => [String(each), `${each}×`]), ["max", "Max"]],
      String(speed), (value) => drive("speed", { speed: Number(value) || value })),
  ];
}

function open() {
  view.outcome = null;
  dialog.showModal();
  draw();
  dialog.querySelector("button").focus();
  readFirms();
}

async function readFirms() {
  view.firms = await ask("GET", "/firms").catch(() => view.firms);
  redraw();
}

on("change", draw);

/** A line of the dialog. `request(fields)` gives a method, a path and a body. */
function action(label, about, fields, request) {
  const mine = view.outcome?.label === label ? view.outcome : null;
  const onsubmit = async (event) => {
    event.preventDefault();
    const [method, target, body] = request(readFields(event.target));
    const refusal = await ask(method, target, { body }).then(() => null, (refused) => refused);
    view.outcome = { label, refusal };
    announce("hurry");
    readFirms();
  };
  return h("form.action", { key: label, onsubmit, autocomplete: "off" },
    h("button", {}, label),
    h("div", {},
      h("p.about", {}, about),
      fields.length > 0 &&
        h("div.fields", {}, fields.map((name) => field(name, "", mine?.refusal?.field))),
      h("p", { role: "status", class: mine?.refusal ? "bad" : "strong" },
        mine && (mine.refusal ? complaint(mine.refusal) : "Done."))));
}

const group = (title, actions) => h("div.group", {}, h("h3", {}, title), actions);

function picker(label, name, names) {
  if (!names.includes(view[name])) view[name] = names[0];
  return dropdown(label, names.map((each) => [each, each]), view[name], (value) => {
    Object.assign(view, { [name]: value, outcome: null });
    draw();
  });
}

function draw() {
  if (!dialog.open) return;
  const { book, sessions, venue } = state.frame;
  render(dialog,
    heading("Controls", button("Close", () => dialog.close())),
    h("div.scroll.groups", {},
      h("div", {}, book && market(book), venue.clock !== "wall" && time(), firm(), feed()),
      h("div", {}, sessions.length > 0 && session(sessions))));
}

function market({ symbol, trading }) {
  return group(`${symbol} is ${trading}`, [
    action("Halt", "Stops trading in it, and in a stock's options.", [],
      () => ["POST", path`/books/${symbol}/halt`]),
    action("Resume", "Ends a halt or a pause.", [], () => ["POST", path`/books/${symbol}/resume`]),
    action("Break", "Breaks a client's trade. Point at a trade for its number.", ["match_id!"],
      ({ match_id }) => ["POST", path`/trades/${match_id}/bust`]),
  ]);
}

function time() {
  return group("The clock",
    action("Go forward", "It cannot go back.", ["time!"], (body) => ["POST", "/clock", body]));
}

function firm() {
  const choice = picker("Firm", "firm", view.firms.map((each) => each.firm));
  const found = view.firms.find((each) => each.firm === view.firm);
  const set = (on) => () => ["PUT", path`/firms/${view.firm}/kill-switch`, { on }];
  return found && group(["Kill switch", choice, found.killed && h("b.warn", {}, "is on")], [
    action("Kill", `Cancels and blocks the orders of ${found.sessions.join(", ")}.`, [], set(true)),
    action("Lift", "Lets the firm trade again.", [], set(false)),
  ]);
}

function feed() {
  return group("Feed faults",
    action("Set shares", "Of MoldUDP64 packets. With none given, the faults end.",
      ["drop", "duplicate", "reorder", "seed"], (body) => ["PUT", "/feed/faults", body]));
}

function session(sessions) {
  const choice = picker("FIX session", "session", sessions.map((each) => each.comp_id));
  const { comp_id, state, faults } = sessions.find((each) => each.comp_id === view.session);
  const fault = (name, method = "POST") => (body) =>
    [method, `${path`/sessions/${comp_id}`}/${name}`, body];
  const standing = Object.entries(faults).filter(([name, value]) => value && name !== "seed")
    .map(([name, value]) => `${name} ${value}`);
  return group(["FIX faults", choice, h("span.aside", {}, words(state))], [
    action("Disconnect", "Drops the connection, with no Logout.", [], fault("disconnect")),
    action("Silence", "Sends nothing, not even heartbeats.", ["seconds!"], fault("silence")),
    action("Skip", "Leaves a gap in its sequence numbers.", ["count"], fault("skip")),
    action("Reject", "Rejects its next orders.", ["count"], fault("reject-next")),
    action("Set faults", `Standing now: ${dotted(standing) || "none"}. With none given, they end.`,
      ["delay_ms", "skip_rate", "disconnect_rate", "reject_rate", "seed"], fault("faults", "PUT")),
  ]);
}
