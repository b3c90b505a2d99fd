// What each session holds and has made, with the report and the fills to take away.

import { download, path } from "./api.js";
import { h } from "./dom.js";
import { isResident, money, price, shortName, size } from "./format.js";
import { positions, unfinished } from "./past.js";
import { state } from "./state.js";
import { report } from "./top.js";
import { button, columns, empty } from "./widgets.js";

export const holders = () => positions.answer?.accounts.map((each) => each.session) ?? [];

export function downloads() {
  const query = state.session ? path`?session=${state.session}` : "";
  const link = (label, target, name) => button(label,
    () => download(target + query, name).catch((refusal) => report(refusal.message)),
    { class: "small", title: `Download ${name}, for ${state.session || "all clients"}` });
  return [link("Report", "/report", "report.html"), link("Fills as CSV", "/fills", "fills.csv")];
}

export function positionTable() {
  const accounts = (positions.answer?.accounts ?? [])
    .filter(({ session }) => ["", session].includes(state.session))
    .sort((a, b) => isResident(a.session) - isResident(b.session));
  const note = unfinished(positions) || (!accounts.length && "No session has traded yet.");
  return [
    h("table.positions", {},
      columns("Session", "Symbol", "Position.number", "Average.number", "Mark.number.roomy",
        "Fees.number", "P&L.number"),
      h("tbody", {}, accounts.map(rows))),
    note && empty(note),
  ];
}

function rows({ session, symbols, fees, pnl }) {
  const row = (name, cells, charged, made) => h("tr", { key: `${session} ${name}` },
    h("td", { class: isResident(session) ? "aside" : "strong", title: session }, shortName(session)),
    h("td", {}, name), cells,
    h("td.number", {}, money(charged)),
    h("td.number", { class: made > 0 ? "buy" : made < 0 && "sell" }, money(made)));
  const figures = (position, average, mark) =>
    [h("td.number", {}, position), h("td.number", {}, average), h("td.number.roomy", {}, mark)];
  const held = Object.entries(symbols);
  return [
    held.map(([symbol, each]) => row(symbol,
      figures(size(each.position) || "0", price(each.average_price), price(each.mark)),
      each.fees, each.pnl)),
    held.length > 1 && row("In all", figures(), fees, pnl),
  ];
}
