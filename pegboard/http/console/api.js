// Requests to the venue, with its token.

const PATIENCE_MS = 15_000;
const KEY = "pegboard-token";
export const TOKEN_PATTERN = "[!-~]+";

let token = withStorage((storage) => storage.getItem(KEY)) ?? "";

/** `status` is zero if there was no answer. `field` is the request's field that was at fault. */
export class Refusal extends Error {
  constructor(status, message, field) {
    super(message);
    Object.assign(this, { status, field });
  }
}

export const hasToken = () => token !== "";

export function keepToken(given) {
  token = new RegExp(`^${TOKEN_PATTERN}$`).test(given) ? given : "";
  withStorage((storage) => storage.setItem(KEY, token));
}

/** A browser that blocks site data refuses storage. Then the token lasts until a reload. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

/** A template tag that escapes what is put into a path. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export async function ask(method, target, options) {
  return JSON.parse(await send(method, target, options));
}

/** A plain link would not carry the token. A long day's report may take minutes. */
export async function download(target, name) {
  save(await send("GET", target, { signal: new AbortController().signal }), name);
}

export function save(text, name) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
}

async function send(method, target, { body, signal } = {}) {
  let response, text;
  try {
    response = await fetch(`/api${target}`, {
      method,
      headers: token ? { Authorization: `Bearer ${token}` } : {},
      body: body && JSON.stringify(body),
      signal: signal ?? AbortSignal.timeout(PATIENCE_MS),
    });
    // `text()` would drop a file's byte order mark.
    text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(await response.arrayBuffer());
  } catch {
    const doubt = method === "GET" ? "" : " It may have acted all the same.";
    throw new Refusal(0, `The venue did not answer.${doubt}`);
  }
  const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
  if (response.ok && (isJson || response.headers.has("Content-Disposition"))) return text;
  if (!isJson) {
    throw new Refusal(response.status, `The venue answered with status ${response.status}.`);
  }
  const { message, field } = JSON.parse(text);
  throw new Refusal(response.status, message, field);
}
