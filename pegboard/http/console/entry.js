// Sends the ticket's orders and cancels, and keeps the venue's last answer.

import { ask, path } from "./api.js";
import { announce, listedOrder, on, redraw, state } from "./state.js";
import { select } from "./story.js";
import { report } from "./top.js";

export const entry = {
  busy: false,
  answer: null, // a symbol, with its order or else the refusal
  waiting: null, // a response whose auction has yet to start
};

/** An auction is over before a person can type, so a response waits for one. */
export function enter(type, body) {
  if (type === "auction") return send("/auctions", body);
  if (type !== "response") return send("/orders", { ...body, type });
  Object.assign(entry, { waiting: body, answer: null });
  respond();
  redraw();
}

export function stopWaiting() {
  entry.waiting = null;
  redraw();
}

function respond() {
  const { waiting } = entry;
  const auction = state.frame.auctions.find((each) => each.symbol === waiting?.symbol);
  if (!auction) return;
  entry.waiting = null;
  const side = auction.side === "buy" ? "sell" : "buy";
  send("/orders", { price: auction.stop, ...waiting, side, auction_id: auction.auction_id });
}

async function send(target, body) {
  const { symbol } = body;
  Object.assign(entry, { busy: true, answer: null });
  redraw();
  try {
    const [order] = [await ask("POST", target, { body })].flat();
    entry.answer = { symbol, order };
    if (order.order_id) select(order);
  } catch (refusal) {
    entry.answer = { symbol, refusal };
  }
  entry.busy = false;
  announce("hurry");
  redraw();
}

export async function cancel({ order_id, symbol }) {
  try {
    entry.answer = { symbol, order: await ask("DELETE", path`/orders/${order_id}`) };
  } catch (refusal) {
    report(`#${order_id} was not cancelled. ${refusal.message}`);
  }
  announce("hurry");
}

export async function cancelAll(symbol) {
  await ask("DELETE", path`/orders?symbol=${symbol}`).catch((refusal) => report(refusal.message));
  announce("hurry");
}

on("day", () => Object.assign(entry, { answer: null, waiting: null }));
on("frame", respond);
on("frame", () => {
  const order = entry.answer?.order;
  if (order?.leaves) entry.answer.order = listedOrder(order.order_id) ?? order;
});
