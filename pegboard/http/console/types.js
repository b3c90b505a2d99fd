// The order types: their names, what each does, and which of the ticket's fields each takes.

const LASTING = ["lifetime", "expires_at", "self_trade", "needs_locate", "client_id"];
const ROUTED = ["routing", ...LASTING];
const CONTRA_SIZES = ["min_contra", "max_contra", "discretion_size"];

function type(name, short, tag, about, fields = [], more = []) {
  return { name, short, tag, about, fields, more };
}

/** A field that ends in ! must be filled. */
export const TYPES = {
  limit: type("Limit", "Limit", "Limit", "Trades at its limit price or better.",
    ["price!", "show", "discretion", "hidden"],
    [...ROUTED, "min_quantity", "imbalance_only", "cancel_on_lock", "sweep", "capacity"]),
  market: type("Market", "Market", "Market",
    "Trades at once at the best prices. What is left is cancelled.",
    [], [...ROUTED, "min_quantity", "capacity"]),
  stop: type("Stop", "Stop", "Stop",
    "Becomes a market order once a sale prints at or through its stop price.",
    ["stop_price!"], ROUTED),
  stop_limit: type("Stop limit", "Stop limit", "Stop",
    "Becomes a limit order once a sale prints at or through its stop price.",
    ["stop_price!", "price!"], ["show", "hidden", "cancel_on_lock", ...ROUTED]),
  primary_peg: type("Primary peg", "Primary peg", "Primary",
    "Follows the best price on its own side, plus its offset.",
    ["price", "offset", "hidden"], ["show", "discretion", "min_quantity", ...ROUTED]),
  market_peg: type("Market peg", "Market peg", "Mkt peg",
    "Hidden. Follows the best price on the other side, plus its offset.",
    ["price", "offset"], ["discretion", "min_quantity", ...ROUTED]),
  midpoint_peg: type("Midpoint peg", "Midpoint peg", "Mid peg",
    "Hidden. Follows the midpoint, half cents included.", ["price"], ["min_quantity", ...ROUTED]),
  mdo: type("Mid-Point Discretionary (MDO)", "MDO", "MDO",
    "Displayed at the best price on its own side, with hidden discretion " +
    "to trade as far as the midpoint.",
    ["price", "show"], ["offset", "hidden", "depletion_protection", ...LASTING]),
  maker_peg: type("Market Maker Peg", "MM Peg", "MM Peg",
    "Rests a percentage away from the best price, and moves only when " +
    "that gap gets too wide or too narrow.",
    ["price", "maker_offset", "reprice_at"], ["cancel_without_reference", ...ROUTED]),
  e_quote: type("Pegging e-Quote or d-Quote", "e-Quote", "e-Quote",
    "Joins the best displayed price between its quote price and its limit. " +
    "Discretion makes it a d-Quote.",
    ["quote_price!", "price!", "discretion"], ["min_volume", "show", ...CONTRA_SIZES, ...LASTING]),
  auction: type("Start a PIXL auction", "", "",
    "Sends an agency order with your own contra order at the stop price. " +
    "Others may then improve on it.",
    ["stop", "limit", "auto_match"], ["not_worse_than", "capacity", "contra_capacity"]),
  response: type("Respond to a PIXL auction", "", "",
    "Answers this series' running auction, or else waits for its next. " +
    "With no price, it matches the stop.",
    ["price"], ["capacity", "client_id"]),
  quoter: type("", "Quoter", "Quoter", "The quote that the venue keeps for a market maker."),
  agency: type("", "PIXL agency", "Agency", "The order that an auction finds a better price for."),
  contra: type("", "PIXL contra", "Contra",
    "Guarantees the agency order a fill at the stop price."),
};

export const OFFERED = {
  stock: [
    "mdo", "primary_peg", "market_peg", "midpoint_peg", "maker_peg", "e_quote",
    "limit", "market", "stop", "stop_limit",
  ],
  option: ["limit", "market", "auction", "response"],
};
