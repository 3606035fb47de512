// Stores who is signed in, as the tabs that share a storage see it. A JWT is never stored, only its user's name.

/** @import { Saved } from "../base/saved.js" */
/** @typedef {{ username?: string, token?: string }} StoredLogin */

export class SavedLogin {
  #own;
  #inherited;
  #seen = "";

  /** @param {Saved} saved */
  constructor(saved) {
    this.#own = saved.own("session");
    this.#inherited = saved.inherited("session");
  }

  /** @returns {StoredLogin} */
  read() {
    return this.#own.read() ?? this.#inherited.read() ?? {};
  }

  /** @returns {StoredLogin | null} null unless another tab has changed it since this one last looked */
  news() {
    const [before, stored] = [this.#seen, this.read()];
    this.#seen = JSON.stringify(stored);
    return this.#seen === before ? null : stored;
  }

  /** @param {StoredLogin} login */
  write(login) {
    // The inherited session may belong to another API. An empty one of our own hides it.
    this.#own.write(login.username || this.#inherited.read() ? login : null);
    this.news();
  }

  /** @param {string} token one that is known to be this API's */
  dropInherited(token) {
    if (this.#inherited.read()?.token === token) this.#inherited.write(null);
  }
}
