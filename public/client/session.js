// Who is signed in, and calls that renew their credentials when those run out.

import { ChatError } from "./http.js";
import { saved } from "./saved.js";
import { Store } from "./store.js";

/** @import { Send } from "./http.js" */
/** @import { Call, Options, OwnUser, Password, SessionState } from "./types.js" */
/** @typedef {{ username: string, token: string, getJwt?: OwnUser["getJwt"], renewal?: Promise<void> }} Login */

/** @param {unknown} error @param {string[]} codes */
const isOneOf = (error, ...codes) => error instanceof ChatError && codes.includes(error.code);

export class Session {
  /** @type {Login | null} */
  #login;
  #send;
  #saved;
  #onChange;

  /** @param {Send} send @param {Options["storage"]} storage @param {() => void} onChange */
  constructor(send, storage, onChange) {
    this.#send = send;
    this.#saved = saved(storage, "session");
    this.#onChange = onChange;
    const { username, token } = this.#saved.read() ?? {};
    this.#login = username && token ? { username, token } : null;
    /** @type {Store<SessionState>} */
    this.store = new Store(/** @type {SessionState} */ ({ username: this.username, ended: null }));
  }

  get username() {
    return this.#login?.username ?? null;
  }

  /** @param {Password} credentials */
  async signUp({ username, password }) {
    const { user, token } = await this.#send("createUser", { username: username.trim(), password });
    this.#become({ username: user.username, token });
  }

  /** @param {Password | OwnUser} credentials */
  async signIn(credentials) {
    if ("getJwt" in credentials) {
      const token = await credentials.getJwt();
      const { user } = await this.#send("signInWithJwt", { username: credentials.username }, { token });
      this.#become({ username: user.username, token, getJwt: credentials.getJwt });
    } else {
      const { username, token } = await this.#send("authenticateWithPassword", credentials);
      this.#become({ username, token });
    }
  }

  async signOut() {
    if (!this.#login) return;
    await this.#send("logoutCurrent", {}, this.#login).catch((error) => {
      if (error.isPassing) throw error; // the token would stay alive
    });
    this.#become(null);
  }

  /** @param {SessionState["ended"]} reason */
  end(reason, login = this.#login) {
    if (login && login === this.#login) this.#become(null, reason);
  }

  /** @type {Call} */
  call = async (action, ...[fields, seatToken]) => {
    const login = this.#login;
    if (seatToken) return this.#send(action, fields, { token: seatToken });
    if (!login || /Ephemeral|refreshToken/.test(action)) return this.#send(action, fields);
    const { token } = login;
    const attempt = () => this.#send(action, fields, login);
    try {
      return await attempt().catch(async (error) => {
        if (!isOneOf(error, "unauthorized", "jwt_expired") || login !== this.#login) throw error;
        if (login.token === token) await this.#renewOnce(login);
        return attempt();
      });
    } catch (error) {
      if (isOneOf(error, "banned")) this.end("banned", login);
      throw error;
    }
  };

  /** Calls that fail together share one renewal. @param {Login} login */
  async #renewOnce(login) {
    login.renewal ??= this.#renew(login).finally(() => delete login.renewal);
    await login.renewal.catch((error) => {
      if (isOneOf(error, "unauthorized", "jwt_expired", "not_found")) this.end("expired", login);
      throw error;
    });
  }

  /** @param {Login} login */
  async #renew(login) {
    const { username, token: oldToken, getJwt } = login;
    const inOtherTab = this.#saved.read();
    if (getJwt) {
      const token = await getJwt();
      await this.#send("verifyToken", {}, { username, token });
      login.token = token;
    } else if (inOtherTab?.username === username && inOtherTab.token !== oldToken) {
      login.token = inOtherTab.token;
    } else {
      login.token = (await this.#send("refreshToken", { username, oldToken })).token;
      if (login === this.#login) this.#saved.write({ username, token: login.token });
    }
  }

  /** @param {Login | null} login @param {SessionState["ended"]} ended */
  #become(login, ended = null) {
    this.#login = login;
    this.#saved.write(login?.getJwt ? null : login);
    this.#onChange();
    this.store.set({ username: this.username, ended });
  }
}
