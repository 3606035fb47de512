// Knows who is signed in, and makes calls that renew their credentials when those run out.

import { asChatError, ChatError, hasCode, sessionEnded } from "../base/http.js";
import { backoff } from "../base/scope.js";
import { Store } from "../base/store.js";
import { acceptedJwt, subjectOf } from "./jwt.js";
import { SavedLogin } from "./saved-login.js";

/** @import { Send } from "../base/http.js" */
/** @import { Saved, Slot } from "../base/saved.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Call, Invited, OwnUser, Password, SessionState } from "../types.js" */
/** @typedef {{ token: string, username: string, renewal?: Promise<void> } & Partial<OwnUser>} Login */
/** @typedef {"nothing" | "drafts" | "everything"} Removal What the end of a session removes of what its user has typed. */

// A sign-in that takes longer than this is taken for an outage.
const OUTAGE_MS = 1500;

export class Session {
  /** @type {Login | null} */
  #login;
  #signOuts = 0;
  #life;
  #send;
  #saved;
  #lastUser;
  #onChange;

  /**
   * @param {Scope} life @param {Send} send @param {Saved} saved
   * @param {Slot} lastUser remembers which username the last accepted JWT stood for
   * @param {(leaver: string | null, removal: Removal) => void} onChange
   */
  constructor(life, send, saved, lastUser, onChange) {
    this.#lastUser = lastUser;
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

  /** Resolves to true if the app was checking who is there, and has found someone else. */
  async findsSomeoneElse() {
    return (await this.#login?.beforeRequest?.()) === true;
  }

  /** @param {Password | Invited} credentials */
  signUp(credentials) {
    return this.#begin(async () => {
      const fields = { ...credentials, username: credentials.username?.trim() };
      const { user, token } = await this.#send("code" in fields ? "acceptInvite" : "createUser", fields);
      return { username: user.username, token };
    });
  }

  /** @param {Password | OwnUser} credentials */
  signIn(credentials) {
    if ("getJwt" in credentials) return this.#signInWithJwt(credentials);
    return this.#begin(() => this.#send("authenticateWithPassword", credentials));
  }

  async signOut() {
    this.#signOuts++;
    const [login, stored] = [this.#login, this.#saved.read()];
    if (!login) return;
    this.#saved.dropInherited(login.token);
    if (stored.username === login.username) this.#saved.write({});
    this.#become(null, null, "everything");
    const token = (stored.username === login.username && stored.token) || login.token;
    if (!login.getJwt) await this.#logOut({ username: login.username, token });
  }

  /** Ends the session as if it had expired, and calls off a sign-in that is under way. */
  expire() {
    this.#signOuts++;
    this.end("expired");
  }

  /** @param {SessionState["ended"]} reason */
  end(reason, login = this.#login) {
    if (!login || login !== this.#login) return;
    if (this.#saved.read().token === login.token) this.#saved.write({});
    const isForGood = reason === "account-deleted" || reason === "logged-out";
    // An app's own session can time out while its user is writing, and they will sign in again.
    const mayBeTimeout = reason === "expired" && login.getJwt;
    this.#become(null, reason, isForGood ? "everything" : mayBeTimeout ? "nothing" : "drafts");
  }

  /** @type {Call} */
  call = async (action, ...[fields, seatToken]) => {
    const login = this.#login;
    if (seatToken) return this.#send(action, fields, { token: seatToken });
    if (!login || /Ephemeral|refreshToken/.test(action)) return this.#send(action, fields);
    // Signing out ends the session at once, so the removal of its device cannot wait.
    if (login.beforeRequest && action !== "deletePushSubscription") await login.beforeRequest();
    if (login !== this.#login) throw sessionEnded();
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

  /** @param {OwnUser} user */
  async #signInWithJwt(user) {
    const [{ username, keepTrying }, signOuts, waiting] = [user, this.#signOuts, this.#life.child()];
    const hooks = { getJwt: user.getJwt.bind(user), beforeRequest: user.beforeRequest };
    /** @type {Login | undefined} */
    let assumed;
    /** While the server is down, someone whom this browser knows still sees their waiting messages. @param {string} token */
    const assume = (token) => {
      const known = this.#lastUser.read();
      if (known?.subject !== subjectOf(token) || this.#login || signOuts !== this.#signOuts) return;
      assumed = { username: known.username, token, ...hooks };
      this.#become(assumed);
    };
    const attempt = () =>
      acceptedJwt(this.#life, hooks.getJwt, false, (token) => {
        if (keepTrying) waiting.after(OUTAGE_MS, () => assume(token));
        return this.#send("signInWithJwt", { username }, { token });
      });
    await this.#begin(async () => {
      try {
        const [token, { user }] = await (keepTrying ? this.#throughOutage(attempt) : attempt());
        const subject = subjectOf(token);
        if (subject && signOuts === this.#signOuts)
          this.#lastUser.write({ subject, username: user.username });
        const login = { username: user.username, token, ...hooks };
        return assumed && assumed.username === user.username ? Object.assign(assumed, login) : login;
      } catch (error) {
        if (assumed) this.end("expired", assumed);
        // No form is open that could show this refusal, so the elements have to.
        if (hasCode(error, "banned") && !this.#login) this.#become(null, "banned");
        throw error;
      } finally {
        waiting.close();
      }
    });
  }

  /** @param {() => Promise<Login>} getLogin */
  async #begin(getLogin) {
    const signOuts = this.#signOuts;
    const login = await getLogin();
    if (signOuts !== this.#signOuts) throw new ChatError("Signed out while signing in", "closed");
    this.#saved.write({ username: login.username, token: login.getJwt ? undefined : login.token });
    if (login !== this.#login) this.#become(login);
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
        if (signOuts !== this.#signOuts) throw sessionEnded();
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
    else if (login) this.#become(null, null, "drafts");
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

  /** Every session begins and ends here. @param {Login | null} login @param {SessionState["ended"]} ended @param {Removal} removal */
  #become(login, ended = null, removal = "nothing") {
    const leaver = this.username;
    this.#login = login;
    if (removal === "everything") this.#lastUser.write(null);
    this.#onChange(leaver, removal);
    this.store.set({ username: this.username, ended });
  }
}
