// The fields of the ticket and the dialogs, under the names that the API gives them.

import { h } from "./dom.js";
import { words } from "./format.js";
import { TYPES } from "./types.js";

const CAPACITIES = ["customer", "firm", "market_maker", "professional"];
const NAMES = { ioc: "IOC", fok: "FOK", extended: "Extended hours" };

const amount = (label, example) => ({ label, example, kind: "amount" });
const count = (label) => ({ label, kind: "count" });
const chance = (label) => amount(label, "0 to 1");
const flag = (label) => ({ label, kind: "flag" });
const choice = (label, ...choices) => ({ label, kind: "choice", choices });

const FIELDS = {
  quantity: count("Quantity"),
  price: amount("Limit price"),
  stop_price: amount("Stop price"),
  quote_price: amount("Quote price"),
  offset: { label: "Offset", example: "signed, as -0.01", kind: "text" },
  discretion: amount("Discretion", "as 0.02"),
  show: count("Display size"),
  hidden: flag("Hidden"),
  maker_offset: amount("Own offset, %"),
  reprice_at: amount("Reprice at, %"),
  cancel_without_reference: flag("Cancel if no quote"),
  min_volume: count("Least volume to join"),
  min_contra: count("Least contra size"),
  max_contra: count("Most contra size"),
  discretion_size: count("Size with discretion"),
  lifetime: choice("Lifetime", "day", "extended", "ioc", "fok", "on_open", "on_close"),
  imbalance_only: flag("Imbalance only"),
  min_quantity: count("Minimum quantity"),
  depletion_protection: flag("Depletion protection"),
  expires_at: { label: "Good until", example: "as 15:30:00", kind: "time" },
  routing: choice("Routing", "routable", "book_only", "post_only"),
  self_trade: choice("Self-trade", "cancel_newest", "cancel_oldest", "cancel_both", "decrement"),
  cancel_on_lock: flag("Cancel, not slide"),
  sweep: flag("Intermarket sweep"),
  needs_locate: flag("Needs a locate"),
  client_id: { label: "ClOrdID", kind: "text" },
  capacity: choice("Capacity", ...CAPACITIES),
  contra_capacity: choice("Contra capacity", ...CAPACITIES),
  stop: amount("Stop price"),
  limit: amount("Agency limit"),
  auto_match: flag("Auto-match"),
  not_worse_than: amount("Not worse than"),
  match_id: count("Trade number"),
  time: { label: "To the time", example: "as 15:55", kind: "text" },
  seconds: amount("Seconds"),
  count: { ...count("How many"), example: "1" },
  delay_ms: count("Delay, ms"),
  skip_rate: chance("Skip rate"),
  disconnect_rate: chance("Disconnect rate"),
  reject_rate: chance("Reject rate"),
  drop: chance("Drop"),
  duplicate: chance("Duplicate"),
  reorder: chance("Reorder"),
  seed: count("Seed"),
};
const NOT_FOR = {
  stock: ["capacity"],
  option: ["show", "hidden", "discretion", "needs_locate", "imbalance_only"],
};

/** The names of a type's main fields, and of its further ones. */
export function fieldsOf(type, instrument) {
  const fitting = (names) => names.filter((name) => !NOT_FOR[instrument.kind].includes(name));
  return [fitting(TYPES[type].fields), fitting(TYPES[type].more)];
}

/** What was typed stays for as long as `key` is the same. */
export function field(entry, key, faulty, value) {
  const name = entry.replace("!", "");
  const { label, kind, choices, example } = FIELDS[name];
  const required = entry !== name;
  const props = { name, required, "aria-invalid": faulty === name && "true" };
  const labelled = (...parts) => h("label", { key: `${key} ${name}`, class: kind }, parts);
  if (kind === "flag") return labelled(h("input", { ...props, type: "checkbox" }), label);
  if (kind === "choice") {
    const options = choices.map((value) => h("option", { value }, NAMES[value] ?? words(value)));
    return labelled(label, h("select", props, h("option", { value: "" }, "Default"), options));
  }
  const inputmode = { amount: "decimal", count: "numeric" }[kind];
  const placeholder = example ?? (required ? null : "optional");
  return labelled(label,
    h("input", { ...props, value, inputmode, placeholder, spellcheck: "false" }));
}

/** The venue's refusal, with the field under its label. */
export function complaint({ field, message }) {
  if (!field) return message;
  const cause = message.slice(`${field}: `.length);
  if (!Object.hasOwn(FIELDS, field)) return cause;
  return `${FIELDS[field].label}${/^(must|is) /.test(cause) ? "" : ":"} ${cause}`;
}

/** What cannot be read here is sent as it was typed, and the venue says what is wrong with it. */
export function readFields(form, today) {
  const body = {};
  for (const [name, typed] of new FormData(form)) {
    const [text, { kind }] = [typed.trim(), FIELDS[name]];
    if (text === "") continue;
    if (kind === "flag") body[name] = true;
    else if (kind === "count" && /^(\d+|\d{1,3}(,\d{3})+)$/.test(text)) {
      body[name] = Number(text.replaceAll(",", ""));
    } else if (kind === "time" && /^\d\d?:/.test(text)) {
      body[name] = `${today}T${text.replace(/^\d:/, "0$&")}`;
    } else body[name] = text;
  }
  return body;
}
