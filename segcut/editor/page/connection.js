// Carries edits to the server one at a time, so that none is lost or overtaken.

const CONFLICT = 409;
const FORBIDDEN = 403; // the token is that of an earlier server
const PULSE = 1500; // milliseconds between checks that the server is there
const PATIENCE = 8000; // after which a silent server, or tunnel, counts as gone

class Gone extends Error {}

export class Connection {
  waiting = []; // the first is on its way
  state = null; // the last reply
  isGone = false;
  isPreparing = false;

  // `onReply(edit)` follows each new state, and `onChange()` any other change of the fields above.
  constructor(handlers) {
    Object.assign(this, handlers);
    setTimeout(() => this.pulse(), PULSE);
  }

  send(edit) {
    // Pictures that the keys have already passed are not opened.
    if (edit.action === "go" && this.waiting.length > 1 && this.waiting.at(-1).action === "go") this.waiting.pop();
    this.waiting.push(edit);
    if (this.waiting.length === 1) this.drain();
    this.onChange();
  }

  async drain() {
    while (this.waiting.length) {
      const edit = this.waiting[0];
      const { picture, object, revision } = this.state ?? {};
      const outcome = await this.post({ picture, object, revision, ...edit }).catch((error) => error);
      // The edits behind one that was turned down were made for a picture that is no longer so.
      this.waiting.splice(0, outcome instanceof Error || outcome.isConflict ? Infinity : 1);
      if (outcome instanceof Error) {
        if (!(outcome instanceof Gone)) this.onError(outcome);
        return this.onChange();
      }
      this.state = outcome;
      this.onReply(outcome.isConflict ? { action: "look" } : edit);
    }
    this.prepare();
  }

  // A reply is a line of JSON, and then the preview's pixels.
  async post(edit) {
    const response = await this.fetch("edit", { method: "POST", body: JSON.stringify(edit) });
    const bytes = new Uint8Array(await response.arrayBuffer());
    const newline = bytes.indexOf(10);
    const state = JSON.parse(new TextDecoder().decode(bytes.subarray(0, newline)));
    return { ...state, pixels: bytes.subarray(newline + 1), isConflict: response.status === CONFLICT };
  }

  async fetch(route, options) {
    const response = await fetch(route, options).catch(() => null);
    this.isGone = !response || response.status === FORBIDDEN;
    if (this.isGone) throw new Gone();
    if (!response.ok && response.status !== CONFLICT) throw new Error(await response.text());
    return response;
  }

  // The finer pass is made beside the queue, so that the next click does not wait for it.
  async prepare() {
    const asked = this.state;
    if (this.isPreparing || this.waiting.length || asked.failure) return;
    this.isPreparing = true;
    const outcome = await this.fetch(`prepare?picture=${asked.picture}`, { method: "POST" }).catch((error) => error);
    this.isPreparing = false;
    if (this.state !== asked || this.waiting.length) this.prepare();
    else if (outcome instanceof Gone) this.onChange();
    else if (outcome instanceof Error) this.onError(outcome);
    else if (asked.isDraft) this.send({ action: "refine" });
  }

  // Notices a server that has gone or come back and another tab's edits, and retries a failed write.
  async pulse() {
    const [asked, wasGone] = [this.state, this.isGone];
    const revision = await this.fetch(`revision?picture=${asked?.picture ?? 0}`, { signal: AbortSignal.timeout(PATIENCE) })
      .then((response) => response.json())
      .catch(() => null);
    if (asked && revision !== null && asked === this.state && !this.waiting.length) {
      const isBehind = revision !== asked.revision;
      if (isBehind || wasGone || asked.problem) this.send({ action: "look", isBehind: isBehind && !wasGone });
    }
    if (this.isGone !== wasGone) this.onChange();
    setTimeout(() => this.pulse(), PULSE);
  }
}
