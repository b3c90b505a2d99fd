// The parts that several panels are made of.

import { h } from "./dom.js";

export const heading = (title, ...tools) => h("header", {}, h("h2", {}, title), tools);

export const empty = (words) => h("p.empty", {}, words);

export const button = (label, onclick, props) =>
  h("button", { type: "button", onclick, ...props }, label);

/** Buttons of which one is pressed. `choices` are pairs of a value and its label. */
export function switcher(name, choices, current, choose) {
  const buttons = choices.map(([value, label]) =>
    button(label, () => choose(value), { key: value, "aria-pressed": String(value === current) }),
  );
  return h("div.switcher", { role: "group", "aria-label": name }, buttons);
}

/** A heading whose title is a choice of what the panel shows. */
export const tabs = (name, choices, current, choose, ...tools) =>
  h("header.tabs", {}, switcher(name, choices, current, choose), tools);

export function dropdown(name, choices, current, choose) {
  const options = choices.map(([value, label]) =>
    h("option", { key: value, value, selected: value === current }, label),
  );
  const onchange = (event) => choose(event.target.value);
  return h("select", { "aria-label": name, onchange }, options);
}

/** Each column is a title and, after a dot, its classes: "Price.number". */
export function columns(...titles) {
  const cells = titles.map((each) => {
    const [title, ...classes] = each.split(".");
    return h("th", { scope: "col", class: classes.join(" ") }, title);
  });
  return h("thead", {}, h("tr", {}, cells));
}
