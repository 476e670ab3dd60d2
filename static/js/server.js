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

export async function ask(url, body, patience = PATIENCE_MS) {
  // The cookie first: signing in again in another tab replaces the token that this page was given.
  const token =
    document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? document.querySelector("meta[name=csrf-token]").content;
  const response = await fetch(url, {
    method: body ? "POST" : "GET",
    headers: { Accept: "application/json", ...(body && { "Content-Type": "application/json", "X-CSRFToken": token }) },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(patience),
  }).catch(() => Promise.reject(new ServerError(0)));
  const reply = await response.json().catch(() => null);
  if (response.redirected) throw new ServerError(401);
  if (!response.ok || !reply) throw new ServerError(response.ok ? 0 : response.status, reply?.error);
  return reply;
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
    hear(document.hidden ? null : ask(document.body.dataset.pulse, undefined, 5000));
  }

  // A slow reply can carry an older pulse than the last one heard.
  return (pulse) => pulse.revision >= revision && hear(pulse);
}
