// A coming cross, and the bands: shown above the ladder only while there are any.

import { h } from "./dom.js";
import { clock, dotted, milliseconds, price, sideClass, size, words } from "./format.js";

export function cross({ imbalance, collar, reopens_at, trading }, now) {
  if (!imbalance && trading === "open") return null;
  const waiting = reopens_at ? "Reopening" : words(trading);
  const title = imbalance ? `${words(imbalance.cross)} cross` : waiting;
  return h("div.coming", { key: "cross" },
    h("div.between", {}, h("b.warn", {}, title), reopens_at && countdown(reopens_at, now)),
    imbalance && figures(imbalance),
    collar && h("p.aside", {}, dotted([
      `Its price must be within ${price(collar.lower)} and ${price(collar.upper)}`,
      collar.extension > 0 && `extension ${collar.extension}`,
    ])));
}

function countdown(time, now) {
  const seconds = Math.max(Math.ceil((milliseconds(time) - milliseconds(now)) / 1000), 0);
  const left = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  return h("span", {}, `Due at ${clock(time)}, in ${left}`);
}

function figures({ near, far, reference, paired, imbalance, side }) {
  const figure = (name, title, ...value) =>
    h("div", { title }, h("dt", {}, name), h("dd", {}, value));
  const prices = `Reference ${price(reference)}, near ${price(near)}, far ${price(far)}`;
  return h("dl.quote", {},
    figure(near ? "Indicative price" : "Reference price", prices,
      h("b", {}, price(near ?? reference))),
    figure("Paired", "Shares that would trade at the reference price",
      h("b", {}, size(paired) || "0")),
    figure("Imbalance", "Shares that would be left at the reference price",
      h("b", { class: side && sideClass(side) }, size(imbalance) || "0"), side && ` to ${side}`));
}

export function bands({ bands }) {
  const title = "Limit Up-Limit Down: nothing trades outside these prices.";
  return bands && h("p.bands", { key: "bands", title },
    "Bands ", h("b", {}, price(bands.lower)), " to ", h("b", {}, price(bands.upper)));
}
