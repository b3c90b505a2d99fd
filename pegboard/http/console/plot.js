// What both charts are made of: scales, the outlines of steps and bands, and the price axis.

import { h } from "./dom.js";
import { fromUnits } from "./format.js";

const MARGIN = { left: 8, right: 118, top: 10, bottom: 22 };
const TAG_HEIGHT = 17;

export class Plot {
  /** `prices` must all fit. The time axis is `span` long, and ends at the last sample. */
  constructor(width, height, samples, span, prices) {
    Object.assign(this, { samples, span, end: samples.at(-1).at });
    this.left = MARGIN.left;
    this.right = Math.max(width - MARGIN.right, this.left + 1);
    this.top = MARGIN.top;
    this.bottom = Math.max(height - MARGIN.bottom, this.top + 1);
    const low = prices.reduce((a, b) => Math.min(a, b));
    const high = prices.reduce((a, b) => Math.max(a, b));
    const tick = high < 10_000 ? 1 : 100;
    const room = Math.max((high - low) * 0.08, tick);
    [this.low, this.high] = [low - room, high + room];
    const least = Math.max(((this.high - this.low) * 30) / (this.bottom - this.top), tick);
    const power = 10 ** Math.floor(Math.log10(least));
    this.step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= least);
  }

  x(at) {
    const share = Math.min((this.end - at) / this.span, 1);
    return Math.round(this.right - share * (this.right - this.left));
  }

  y(price) {
    const share = (price - this.low) / (this.high - this.low);
    return Math.round(this.bottom - share * (this.bottom - this.top));
  }

  gridPrices() {
    const prices = [];
    const first = Math.max(Math.ceil(this.low / this.step), 0) * this.step;
    for (let price = first; price <= this.high; price += this.step) prices.push(price);
    return prices;
  }

  /** Stretches of time over which `read(sample)` gives the same prices, none of them missing. */
  #stretches(read) {
    const stretches = [];
    let open = null;
    this.samples.forEach((sample, index) => {
      const prices = read(sample);
      if (!prices.every(Boolean)) return (open = null);
      const next = this.samples[index + 1];
      const to = next?.joined ? this.x(next.at) : this.x(sample.at) + 3;
      const ys = prices.map((price) => this.y(price));
      const joined = open !== null && sample.joined;
      if (joined && ys.every((y, place) => y === open.ys[place])) open.to = to;
      else stretches.push((open = { from: this.x(sample.at), to, ys, joined }));
    });
    return stretches;
  }

  steps(read) {
    return this.#stretches((sample) => [read(sample)])
      .map(({ from, to, ys: [y], joined }) => `${joined ? "V" : `M${from} `}${y}H${to}`)
      .join("");
  }

  band(read) {
    return this.#stretches(read)
      .map(({ from, to, ys: [one, other] }) => `M${from} ${one}H${to}V${other}H${from}Z`)
      .join("");
  }

  /** Gives each tag a `y` near its price, inside the plot and clear of the others. */
  place(tags) {
    const placed = tags.map((tag) => ({ ...tag, y: this.y(tag.price) }));
    placed.sort((a, b) => b.price - a.price);
    let edge = this.top - TAG_HEIGHT;
    for (const tag of placed) edge = tag.y = Math.max(tag.y, edge + TAG_HEIGHT);
    edge = this.bottom + TAG_HEIGHT;
    for (const tag of [...placed].reverse()) edge = tag.y = Math.min(tag.y, edge - TAG_HEIGHT);
    return placed;
  }
}

export function priceAxis(plot, tags) {
  const isClear = (y) => tags.every((each) => Math.abs(each.y - y) > 13);
  return plot.gridPrices().map((at) => [
    h("path", { d: `M${plot.left} ${plot.y(at)}H${plot.right}` }),
    isClear(plot.y(at)) && h("text", { x: plot.right + 8, y: plot.y(at) }, fromUnits(at)),
  ]);
}

export function tag(plot, { name, price, colour, y }) {
  const beyond = price > plot.high ? "↑" : price < plot.low ? "↓" : "";
  return h("g.tag", { class: colour, transform: `translate(${plot.right + 5} ${y})` },
    h("rect", { y: -8, width: 108, height: 16, rx: 3 }),
    h("text", { x: 3 }, `${fromUnits(price)} ${name}${beyond}`));
}
