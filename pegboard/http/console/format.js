// Prices arrive as exact strings. They become whole $0.0001 units only to be compared or drawn.

const GROUPED = new Intl.NumberFormat("en-US");
const CENTS = new Intl.NumberFormat("en-US", {
  minimumFractionDigits: 2, maximumFractionDigits: 2, signDisplay: "negative",
});

export const units = (price) => (price ? Math.round(Number(price) * 10_000) : null);

export function fromUnits(amount) {
  if (!Number.isInteger(amount)) return (amount / 10_000).toFixed(5); // a midpoint
  const text = (amount / 10_000).toFixed(4);
  return Math.abs(amount) < 10_000 ? text : text.replace(/0{1,2}$/, "");
}

export const price = (text) => (text ? fromUnits(units(text)) : "–");

export const size = (count) => (count ? GROUPED.format(count) : "");

export const money = (dollars) => CENTS.format(dollars);

/** The step from this price, in units, to the next one up. */
export const tickAt = ({ fine, coarse, line }, at) => (at < line ? fine : coarse);

/** The time of day of an ISO time, cut to so many decimals of a second. */
export function clock(time, decimals = 0) {
  const [whole, fraction = ""] = time.replace("Z", "").slice(11).split(".");
  return decimals ? `${whole}.${fraction.padEnd(decimals, "0").slice(0, decimals)}` : whole;
}

export const milliseconds = (time) => Date.parse(`${time.slice(0, 11)}${clock(time, 3)}Z`);

export const sinceMidnight = (time) => milliseconds(time) % 86_400_000;

export const timeOfDay = (sinceMidnight) => new Date(sinceMidnight).toISOString().slice(11, 19);

/** "partly_filled" is "Partly filled". */
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export const dotted = (parts) => parts.filter(Boolean).join(" · ");

export const isResident = (session) => session.startsWith("RESIDENT.");

export const shortName = (session) => session.replace(/^RESIDENT\./, "R.");

export const sideClass = (side) => (side === "buy" ? "buy" : "sell");

/** In units. There is none while a side is missing or the reference is crossed. */
export function midpoint(book) {
  const [bid, ask] = [units(book.reference_bid), units(book.reference_ask)];
  return bid && ask && bid <= ask ? (bid + ask) / 2 : null;
}
