// Shows an answer while its source is still writing it, and then sends it as ordinary messages.

/** @import { ChatError } from "../base/http.js" */
/** @import { Message, Server } from "../server-types.js" */

const TICK_MS = 250;
// Unchanged text is shown again this often, for someone who has just opened the room, and to hear of a stop.
const REPEAT_MS = 490;

/** @param {number} ms */
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {Server["call"]} call @param {Parameters<Server["stream"]>} given @returns {ReturnType<Server["stream"]>} */
export async function stream(call, ...[roomId, source, { as, clientId, ...fields } = {}]) {
  const draft = new Draft(source);
  /** @type {Message[]} */
  const messages = [];
  let [id, stopped] = [clientId ?? crypto.randomUUID(), false];

  /** @param {string} content */
  async function send(content) {
    if (!content.trim()) return;
    const extras = messages.length ? {} : fields;
    messages.push((await call("sendMessage", { ...extras, roomId, content, clientId: id }, { as })).message);
    id = crypto.randomUUID();
  }

  /** A call that fails in passing is not retried, since the next one has all the text. @param {string} content */
  const show = (content) =>
    call("streamMessage", { roomId, clientId: id, content }, { as }).then(
      (answer) => answer.stopped,
      (/** @type {ChatError} */ error) => (error.isPassing ? false : Promise.reject(error)),
    );

  try {
    const most = (await call("getConfig")).limits?.messageLength ?? 1000;
    const reading = draft.read(most);
    for (let [shown, shownAt] = ["", 0]; !draft.isOver; ) {
      if (draft.text.length > most) await send(draft.takeStart(most));
      const [text, now] = [withWholePairs(draft.text.slice(0, most)), Date.now()];
      if (text !== shown || now - shownAt >= REPEAT_MS)
        [shown, shownAt, stopped] = [text, now, await show(text)];
      if (stopped) draft.cancel();
      else await Promise.race([wait(now + TICK_MS + 1 - Date.now()), reading]);
    }
    while (draft.text) await send(draft.takeStart(most));
  } finally {
    draft.cancel();
  }
  if (draft.failure) throw draft.failure.error;
  return { messages, stopped };
}

/** The text that has come from the source and has not been sent yet. */
class Draft {
  text = "";
  isOver = false;
  /** @type {{ error: unknown } | undefined} */
  failure;
  #next;
  #close;

  /** @param {Parameters<Server["stream"]>[1]} source */
  constructor(source) {
    const parts = "getReader" in source ? source.getReader() : source[Symbol.asyncIterator]();
    this.#next = () => ("read" in parts ? parts.read() : parts.next());
    this.#close = async () => ("read" in parts ? parts.cancel() : parts.return?.());
  }

  /** @param {number} most characters in a message. It reads no further ahead than that */
  async read(most) {
    try {
      while (!this.isOver) {
        const { done, value } = await this.#next();
        if (done || this.isOver) break;
        if (typeof value !== "string") throw new TypeError("The source of a stream must give strings");
        this.text += value;
        while (this.text.length > most && !this.isOver) await wait(10);
      }
    } catch (error) {
      if (!this.isOver) this.failure = { error };
    }
    this.isOver = true;
  }

  /** It is not waited for, because a generator ends only once its current step has. */
  cancel() {
    const close = this.#close;
    [this.isOver, this.#close] = [true, async () => {}];
    close().catch(() => {});
  }

  /** Cuts after a paragraph where it can, and else after a line or a word. @param {number} most */
  takeStart(most) {
    const start = this.text.length > most ? withWholePairs(this.text.slice(0, most)) : this.text;
    const gap =
      start !== this.text && ["\n\n", "\n", " "].find((each) => start.lastIndexOf(each) > most / 10);
    const end = gap ? start.lastIndexOf(gap) : start.length;
    this.text = this.text.slice(end + (gap ? gap.length : 0) || 1);
    return start.slice(0, end);
  }
}

/** @param {string} text */
const withWholePairs = (text) => text.replace(/[\ud800-\udbff]$/, "");
