// Puts the files of one unsent message into the bucket, one after another.

import { ChatError } from "../base/http.js";
import { plainName } from "../base/text.js";
import { withoutBoxedLocation, withoutLocation } from "./location.js";

/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Unsent } from "./unsent.js" */
/** @import { Wire } from "../types.js" */
/** @typedef {Omit<Wire.Attachment, "id" | "url"> & { id?: string }} UnsentFile It has an id once its bytes have arrived. */

const LINK_MS = 600_000;
const CLAIM_MS = 5000;
const STALL_MS = 60_000;
const SLOWEST_BYTES_PER_MS = 10;
const LONGEST_WAIT_SECONDS = 300;

/** @param {Blob & { name?: string }} file @returns {UnsentFile} */
export const describe = ({ name, type, size }) => ({ name: plainName(name ?? "") || "file", type, size });

/** The page that held this file has closed, and the browser did not keep it. */
export class LostFile extends ChatError {}

/** @returns {LockManager | undefined} */
const locks = () => globalThis.document && navigator.locks;

export class Uploads {
  /** @type {number[]} Each file's progress runs from 0 to 1. */
  progress = [];
  /** @type {Map<UnsentFile, Wire.UploadLink>} A retry uses the same link, since each counts against the day's limit. */
  #links = new Map();

  #lock;

  /**
   * @param {Scope} scope closing it cancels them @param {string} key the message's
   * @param {Blob[]} blobs none after a reload, or in another tab
   */
  constructor(scope, key, blobs = []) {
    this.scope = scope;
    this.blobs = blobs;
    this.#lock = `chat-rooms:files:${key}`;
    this.#claimFiles();
  }

  /** The browser frees the lock when this page closes, which tells other tabs to stop waiting for the files. */
  #claimFiles() {
    if (this.blobs.length)
      locks()
        ?.request(this.#lock, { ifAvailable: true }, (lock) => lock && this.scope.wait(Infinity))
        .catch(() => {});
  }

  /**
   * @param {Context} context @param {string} roomId @param {Unsent} unsent
   * @param {(hasArrived: boolean) => void} onProgress
   */
  async run(context, roomId, unsent, onProgress) {
    const { files = [] } = unsent;
    if (!this.blobs.length) {
      const isUploaded = files.every(({ id }) => id);
      const isElsewhere = !isUploaded && (await this.#isInAnotherTab());
      if (!isElsewhere) this.blobs = await context.unsent.files.get(unsent);
      // The tab that has just written the message may have neither claimed nor saved its files yet.
      const isNew = locks() && Math.abs(context.clock.now - unsent.timestamp) < CLAIM_MS;
      if (isElsewhere || (isNew && !isUploaded && !this.blobs.length))
        throw new ChatError("Another tab is uploading it", "network");
      this.#claimFiles();
    }
    for (const [at, file] of files.entries()) {
      if (file.id) continue;
      const picked = this.blobs[at];
      if (!picked)
        throw new LostFile(`${file.name} was not uploaded before the page closed`, "invalid_request");
      const blob = await cleaned(picked, file, withoutLocation);
      file.size = blob.size;
      if (!file.width) Object.assign(file, await measure(blob));
      const link = this.#links.get(file) ?? (await this.#createLink(context, roomId, file));
      // This may fetch code, so it waits until the server has answered.
      const bytes = await cleaned(blob, file, withoutBoxedLocation);
      await put(this.scope, link, bytes, context.fetch, (share) => {
        this.progress[at] = share;
        onProgress(false);
      });
      file.id = link.id;
      onProgress(true);
    }
    if (!this.scope.isOpen) throw new ChatError("It was cancelled", "closed");
    return files.map(({ id }) => `${id}`);
  }

  /** An upload lasts only a day, so a message that was refused starts over. @param {UnsentFile[]} files */
  forget(files) {
    this.#links.clear();
    this.progress = [];
    for (const file of files.slice(0, this.blobs.length)) delete file.id;
  }

  async #isInAnotherTab() {
    const found = await locks()
      ?.query()
      .catch(() => {});
    return found?.held?.some(({ name }) => name === this.#lock);
  }

  /** @param {Context} context @param {string} roomId @param {UnsentFile} file */
  async #createLink({ call }, roomId, file) {
    const link = await call("createUpload", { ...file, roomId }).catch((error) => {
      // The day's limit must not hold up the messages behind this one.
      throw Object.assign(error, { isPassing: error.isPassing && error.retryAfter <= LONGEST_WAIT_SECONDS });
    });
    this.#links.set(file, link);
    this.scope.after(LINK_MS, () => this.#links.delete(file));
    return link;
  }
}

/**
 * A browser reports a folder, or a file that has changed on disk, as a network error. That would be retried for
 * ever, so each try first reads the file itself.
 * @param {Blob} blob @param {UnsentFile} file @param {(blob: Blob) => Promise<Blob>} clean
 */
async function cleaned(blob, { name }, clean) {
  if (!blob.arrayBuffer) return blob; // React Native's Blob cannot be read.
  return clean(blob).catch(() => {
    throw new ChatError(`${name} cannot be read. It may have changed, or be a folder.`, "unreadable");
  });
}

/** Readers need an image's size to keep space for it before it has loaded. @param {Blob} blob */
async function measure(blob) {
  if (!blob.type?.startsWith("image/")) return {};
  const image = await globalThis.createImageBitmap?.(blob).catch(() => null);
  const size = image ? { width: image.width, height: image.height } : {};
  image?.close();
  return size;
}

/**
 * @param {Scope} parent @param {Wire.UploadLink} link @param {Blob} body
 * @param {typeof fetch | undefined} ownFetch @param {(share: number) => void} onProgress
 */
export async function put(parent, link, body, ownFetch, onProgress) {
  const scope = parent.child();
  try {
    onProgress(0);
    const canReport = "XMLHttpRequest" in globalThis && !ownFetch;
    const sending = canReport
      ? withProgress(scope, link, body, onProgress)
      : withFetch(scope, link, body, ownFetch);
    const status = await sending.catch(() => 0);
    if (!status) throw new ChatError("Could not reach the file store", "network");
    if (status >= 300) throw new ChatError(`The file store answered ${status}`, "server_error", status);
  } finally {
    scope.close();
  }
}

/** @param {Scope} scope @param {Wire.UploadLink} link @param {Blob} body */
async function withFetch(scope, { url, headers }, body, send = fetch) {
  const controller = new AbortController();
  scope.add(() => controller.abort());
  scope.after(STALL_MS + body.size / SLOWEST_BYTES_PER_MS, () => scope.close());
  return (await send(url, { method: "PUT", headers, body, signal: controller.signal })).status;
}

/**
 * fetch cannot say how much it has sent.
 * @param {Scope} scope @param {Wire.UploadLink} link @param {Blob} body @param {(share: number) => void} onProgress
 * @returns {Promise<number>}
 */
const withProgress = (scope, { url, headers }, body, onProgress) =>
  new Promise((resolve) => {
    if (!scope.isOpen) return resolve(0);
    const request = new XMLHttpRequest();
    let cancelStall = scope.after(STALL_MS, () => scope.close());
    request.upload.onprogress = ({ loaded }) => {
      cancelStall();
      cancelStall = scope.after(STALL_MS, () => scope.close());
      onProgress(loaded / body.size);
    };
    request.onloadend = () => resolve(request.status);
    request.open("PUT", url);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.send(body);
    scope.add(() => request.abort());
  });
