// One room's messages, oldest first, put together from pages, events and what this browser is sending.

/**
 * @import { Message, Page } from "./api.js"
 * @typedef {{ clientId: string, text: string, error?: string }} Outgoing
 */

export const PAGE_SIZE = 20;

export class Timeline {
  /** @type {Message[]} An unbroken run from the server, so that both of its ends are safe cursors. */
  #fetched = [];
  /** @type {Message[]} From events. Some may have been missed before them. */
  #live = [];
  /** @type {Outgoing[]} */
  outgoing = [];
  hasOlder = false;
  draft = "";

  get messages() {
    return [...this.#fetched, ...this.#live];
  }

  /** @param {Message} message @returns whether it is news */
  add(message) {
    this.#settle([message]);
    if (this.messages.some(({ id }) => id === message.id)) return false;
    this.#live.push(message);
    return true;
  }

  /** @param {string} messageId */
  remove(messageId) {
    this.#fetched = this.#fetched.filter(({ id }) => id !== messageId);
    this.#live = this.#live.filter(({ id }) => id !== messageId);
  }

  /** @param {Message[]} newestFirst */
  reset(newestFirst) {
    const newest = newestFirst[0]?.timestamp ?? 0;
    this.#fetched = [];
    this.#live = this.#live.filter(({ timestamp }) => timestamp >= newest);
    this.#extend(newestFirst);
    this.hasOlder = newestFirst.length >= PAGE_SIZE;
  }

  /** @param {(cursor: Record<string, string>) => Promise<Page>} read */
  async catchUp(read) {
    for (let more = true; more; ) {
      const after = this.#fetched.at(-1)?.id;
      const page = await read(after ? { after } : {});
      if (after !== this.#fetched.at(-1)?.id) continue; // another catch-up finished first
      if (page.gap || !after) this.reset(page.messages);
      else this.#extend(page.messages);
      more = Boolean(page.hasMore);
    }
  }

  /** @param {(cursor: Record<string, string>) => Promise<Page>} read */
  async loadOlder(read) {
    const before = this.#fetched[0]?.id;
    const page = await read({ before });
    if (before !== this.#fetched[0]?.id) return;
    this.#fetched.unshift(...page.messages.toReversed());
    this.hasOlder = Boolean(page.hasMore);
  }

  /** @param {Message[]} newestFirst */
  #extend(newestFirst) {
    this.#fetched.push(...newestFirst.toReversed());
    this.#live = this.#live.filter(({ id }) => !newestFirst.some((message) => message.id === id));
    this.#settle(newestFirst);
  }

  /** @param {Message[]} messages */
  #settle(messages) {
    const arrived = messages.map(({ clientId }) => clientId);
    this.outgoing = this.outgoing.filter(({ clientId }) => !arrived.includes(clientId));
  }
}
