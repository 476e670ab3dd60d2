// Talks to the server.

const PATIENCE_MS = 60_000;
const PULSE_MS = 1200;

/** `status` is 0 when the server could not be reached, and 401 when the session has ended. */
export class ServerError extends Error {
  constructor(status, error = {}) {
    const reasons = {
      401: gettext("You are signed out. Sign in again in another tab, and this page will carry on."),
      403: gettext("The server refused this. Your role may have changed: reload the page."),
      404: gettext("You no longer have access to this project."),
    };
    super(error.message ?? reasons[status] ?? gettext("The server cannot be reached. Trying again…"));
    this.status = status;
    this.details = error.details;
  }

  get isOutage() {
    return this.status === 0 || this.status >= 500;
  }

  /** The request itself was wrong, so sending it again cannot help. */
  get isFinal() {
    return this.status === 400 || this.status === 409;
  }
}

export const randomName = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export async function ask(url, body, { patience = PATIENCE_MS, headers } = {}) {
  // The cookie first: signing in again in another tab replaces the token that this page was given.
  const token =
    document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? document.querySelector("meta[name=csrf-token]").content;
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), patience);
  const response = await fetch(url, {
    method: body ? "POST" : "GET",
    headers: {
      Accept: "application/json",
      ...(body && { "Content-Type": "application/json", "X-CSRFToken": token }),
      ...headers,
    },
    body: body && JSON.stringify(body),
    signal: timeout.signal,
  }).catch(() => null);
  const reply = await response?.json().catch(() => null);
  clearTimeout(timer);
  if (!response) throw new ServerError(0);
  if (response.redirected) throw new ServerError(401);
  if (!response.ok || !reply) throw new ServerError(response.ok ? 0 : response.status, reply?.error);
  return reply;
}

const unanswered = new Map();

/**
 * Send a change that must not be made twice. Until the server has answered, sending it again counts as
 * the same change. The reply to such a repeat has the first reply's ids and addresses, and none of its text.
 */
export async function submit(url, body) {
  const text = JSON.stringify(body);
  if (unanswered.get(url)?.text !== text) unanswered.set(url, { text, name: randomName() });
  try {
    const reply = await ask(url, body, { headers: { "X-Submission": unanswered.get(url).name } });
    unanswered.delete(url);
    return reply;
  } catch (error) {
    if (error.isFinal) unanswered.delete(url);
    throw error;
  }
}

/**
 * Call `listener` with the project's pulse about once a second, while the page is in view.
 * Returns a function that takes a pulse from some other reply, which saves the next request.
 */
export function watchPulse(listener, onError = () => {}) {
  let [timer, isBusy, revision] = [setTimeout(beat, PULSE_MS), false, 0];

  async function hear(source) {
    if (isBusy) return;
    isBusy = true;
    clearTimeout(timer);
    try {
      const pulse = await source;
      if (pulse) await listener(pulse);
      revision = pulse?.revision ?? revision;
    } catch (error) {
      onError(error);
    }
    [timer, isBusy] = [setTimeout(beat, PULSE_MS), false];
  }

  function beat() {
    hear(document.hidden ? null : ask(document.body.dataset.pulse, undefined, { patience: 5000 }));
  }

  // A slow reply can carry an older pulse than the last one heard.
  return (pulse) => pulse.revision >= revision && hear(pulse);
}
