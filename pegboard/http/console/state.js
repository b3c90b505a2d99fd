// What the panels share.

const address = new URLSearchParams(location.search);

export const state = {
  frame: null, // the latest answer of /api/console
  symbol: address.get("symbol") ?? "",
  chart: address.get("chart"), // "prices" or "day"
  span: "day", // of the day's chart, or "minutes"
  list: "orders", // or "finished", or "positions"
  trades: "all", // or "clients"
  session: "", // the one whose orders are shown, if only one's are
  trouble: null, // why the frame is stale
  selected: null, // the order whose story is told
};

const events = new EventTarget();

/** "change": draw again. "frame": one came. "day": all ids are void. "hurry": ask for one now. */
export const on = (name, listener) => events.addEventListener(name, () => listener());

export const announce = (name) => events.dispatchEvent(new Event(name));

export const redraw = () => announce("change");

/** Gives a function that sets that part of the state. */
export const setter = (name) => (value) => {
  state[name] = value;
  redraw();
};

/** The same, and a reload keeps it. */
export const keeper = (name) => (value) => {
  address.set(name, value);
  history.replaceState(null, "", `?${address}`);
  setter(name)(value);
  announce("hurry");
};

export const showSymbol = keeper("symbol");

/** A rejected order has no id. */
export const orderKey = (order) => order.order_id || `${order.session} ${order.client_id}`;

export const isOwn = (order) => order.session === "CONSOLE";

export function listedOrder(key) {
  const { orders = [], finished = [] } = state.frame;
  return [...orders, ...finished].find((order) => orderKey(order) === key);
}
