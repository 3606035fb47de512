// Who is signed in, and calls that renew their credentials when those run out.

import { asChatError, ChatError, hasCode } from "../base/http.js";
import { backoff } from "../base/scope.js";
import { Store } from "../base/store.js";
import { acceptedJwt } from "./jwt.js";
import { SavedLogin } from "./saved-login.js";

/** @import { Send } from "../base/http.js" */
/** @import { Saved } from "../base/saved.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Call, OwnUser, Password, SessionState } from "../types.js" */
/** @typedef {{ username: string, token: string, getJwt?: OwnUser["getJwt"], renewal?: Promise<void> }} Login */

export class Session {
  /** @type {Login | null} */
  #login;
  #signOuts = 0;
  #life;
  #send;
  #saved;
  #onChange;

  /** @param {Scope} life @param {Send} send @param {Saved} saved @param {(leaver?: string) => void} onChange */
  constructor(life, send, saved, onChange) {
    this.#life = life;
    this.#send = send;
    this.#saved = new SavedLogin(saved);
    this.#onChange = onChange;
    const { username, token } = this.#saved.news() ?? {};
    this.#login = username && token ? { username, token } : null;
    /** @type {Store<SessionState>} */
    this.store = new Store(/** @type {SessionState} */ ({ username: this.username, ended: null }));
    life.listen(globalThis, "storage", () => this.#followOtherTabs());
  }

  get username() {
    return this.#login?.username ?? null;
  }

  /** @param {Password} credentials */
  signUp({ username, password }) {
    return this.#begin(async () => {
      const { user, token } = await this.#send("createUser", { username: username.trim(), password });
      return { username: user.username, token };
    });
  }

  /** @param {Password | OwnUser} credentials */
  signIn(credentials) {
    return this.#begin(async () => {
      if (!("getJwt" in credentials)) return this.#send("authenticateWithPassword", credentials);
      const [getJwt, { username }] = [credentials.getJwt.bind(credentials), credentials];
      const attempt = () =>
        acceptedJwt(this.#life, getJwt, false, (token) =>
          this.#send("signInWithJwt", { username }, { token }),
        );
      const accepted = credentials.keepTrying ? this.#throughOutage(attempt) : attempt();
      const [token, { user }] = await accepted.catch((error) => {
        // No form is open that could show this refusal, so the elements have to.
        if (hasCode(error, "banned") && !this.#login) this.#become(null, "banned");
        throw error;
      });
      return { username: user.username, token, getJwt };
    });
  }

  async signOut() {
    this.#signOuts++;
    const [login, stored] = [this.#login, this.#saved.read()];
    if (!login) return;
    this.#saved.dropInherited(login.token);
    if (stored.username === login.username) this.#saved.write({});
    this.#become(null, null, login.username);
    const token = (stored.username === login.username && stored.token) || login.token;
    if (!login.getJwt) await this.#logOut({ username: login.username, token });
  }

  /** @param {SessionState["ended"]} reason */
  end(reason, login = this.#login) {
    if (!login || login !== this.#login) return;
    if (this.#saved.read().token === login.token) this.#saved.write({});
    const isForGood = reason === "account-deleted" || reason === "logged-out";
    this.#become(null, reason, isForGood ? login.username : undefined);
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
        if (!hasCode(error, "unauthorized", "jwt_expired") || login !== this.#login) throw error;
        if (login.token === token) await this.#renewOnce(login);
        if (login !== this.#login) throw error;
        return attempt();
      });
    } catch (error) {
      if (hasCode(error, "banned")) this.end("banned", login);
      throw error;
    }
  };

  /** @param {() => Promise<Login>} getLogin */
  async #begin(getLogin) {
    const signOuts = this.#signOuts;
    const login = await getLogin();
    if (signOuts !== this.#signOuts) throw new ChatError("Signed out while signing in", "closed");
    this.#saved.write({ username: login.username, token: login.getJwt ? undefined : login.token });
    this.#become(login);
  }

  /** @template T @param {() => Promise<T>} attempt */
  async #throughOutage(attempt) {
    for (let [failures, signOuts] = [0, this.#signOuts]; ; failures++) {
      try {
        return await attempt();
      } catch (error) {
        const { isPassing, retryAfter } = asChatError(error);
        if (!isPassing || !this.#life.isOpen || signOuts !== this.#signOuts) throw error;
        await this.#life.wait(retryAfter * 1000 || backoff(failures));
      }
    }
  }

  /** Offline, this goes on trying for as long as the chat is open. @param {Login} login */
  async #logOut(login, failures = 0) {
    await this.#send("logoutCurrent", {}, login).catch((error) => {
      if (error.isPassing) this.#life.after(backoff(failures), () => this.#logOut(login, failures + 1));
    });
  }

  #followOtherTabs() {
    const [news, login] = [this.#saved.news(), this.#login];
    if (!news) return;
    const { username, token } = news;
    if (login && login.username === username) login.token = (!login.getJwt && token) || login.token;
    else if (username && token) this.#become({ username, token });
    else if (login) this.#become(null);
  }

  /** Calls that fail together share one renewal. @param {Login} login */
  async #renewOnce(login) {
    login.renewal ??= this.#renew(login).finally(() => delete login.renewal);
    await login.renewal.catch((error) => {
      if (hasCode(error, "unauthorized", "jwt_expired", "not_found")) this.end("expired", login);
      throw asChatError(error);
    });
  }

  /** @param {Login} login */
  async #renew(login) {
    const { username, token: oldToken, getJwt } = login;
    if (getJwt) {
      [login.token] = await acceptedJwt(this.#life, getJwt, true, (token) =>
        this.#send("verifyToken", {}, { username, token }),
      );
      return;
    }
    const isRenewedElsewhere = () => {
      this.#followOtherTabs();
      return login !== this.#login || login.token !== oldToken;
    };
    if (isRenewedElsewhere()) return;
    try {
      const { token } = await this.#send("refreshToken", { username, oldToken });
      if (isRenewedElsewhere()) return;
      login.token = token;
      this.#saved.dropInherited(oldToken);
      this.#saved.write({ username, token });
    } catch (error) {
      if (!isRenewedElsewhere()) throw error;
    }
  }

  /** @param {Login | null} login @param {SessionState["ended"]} ended @param {string} [leaver] */
  #become(login, ended = null, leaver = undefined) {
    this.#login = login;
    this.#onChange(leaver);
    this.store.set({ username: this.username, ended });
  }
}
