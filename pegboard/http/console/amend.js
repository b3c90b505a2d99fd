// Changes the quantity or the limit of one of the console's orders, in a dialog.

import { ask, path } from "./api.js";
import { h, render } from "./dom.js";
import { entry } from "./entry.js";
import { complaint, field, readFields } from "./fields.js";
import { announce, on } from "./state.js";
import { button } from "./widgets.js";

const dialog = document.getElementById("amend");

on("day", () => dialog.close());

export function amend(order) {
  render(dialog);
  draw(order, null);
  dialog.showModal();
}

function draw(order, refusal) {
  const onsubmit = async (event) => {
    event.preventDefault();
    const body = readFields(event.target);
    try {
      const amended = await ask("POST", path`/orders/${order.order_id}/amend`, { body });
      entry.answer = { symbol: order.symbol, order: amended };
      dialog.close();
      announce("hurry");
    } catch (refused) {
      draw(order, refused);
    }
  };
  render(dialog, h("form", { onsubmit, autocomplete: "off" },
    h("h2", {}, `Amend #${order.order_id}`),
    h("p", {}, order.description),
    h("div.fields", {},
      field("quantity!", "", refusal?.field, order.quantity),
      field("price", "", refusal?.field, order.limit)),
    h("p.about", {}, "The quantity includes what has filled. Only lowering it keeps the place."),
    refusal && h("p.bad", { role: "alert" }, complaint(refusal)),
    h("div.between", {}, button("Leave it", () => dialog.close()), h("button.primary", {}, "Amend"))));
}
