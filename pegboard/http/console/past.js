// What a reader of the journal knows: the symbol's day so far, and the sessions' positions.

import { ask, path } from "./api.js";
import { on, redraw, state } from "./state.js";

const REST_MS = 500;

/** Asks again and again, one request at a time, for as long as `target()` gives a path. */
function follow(target) {
  const followed = { answer: null, problem: null };
  let [asked, due, busy, days] = [null, 0, false, 0];
  on("day", () => {
    followed.answer = null;
    days += 1;
  });
  on("change", async () => {
    const wanted = state.frame?.book && !state.trouble && !document.hidden && target();
    if (!wanted || busy || (wanted === asked && performance.now() < due)) return;
    const day = days;
    [asked, busy] = [wanted, true];
    try {
      const answer = await ask("GET", wanted);
      if (day === days) Object.assign(followed, { answer, problem: null });
    } catch (refusal) {
      followed.problem = refusal.message;
    }
    const behind = !followed.problem && followed.answer?.read < 1;
    [due, busy] = [performance.now() + (behind ? 0 : REST_MS), false];
    redraw();
  });
  return followed;
}

const day = follow(() => {
  const span = state.chart === "day" ? state.span : "";
  return path`/console/day?symbol=${state.frame.book.symbol}&span=${span}`;
});

export const positions = follow(() => state.list === "positions" && "/console/positions");

export function today() {
  const { answer, problem } = day;
  return { answer: answer?.symbol === state.frame.book.symbol ? answer : null, problem };
}

/** Words for an answer that is not whole yet. */
export function unfinished({ answer, problem }) {
  if (problem) return problem;
  if (!answer) return "Reading the day…";
  return answer.read < 1 && `Reading the day… ${Math.floor(answer.read * 100)}%`;
}
