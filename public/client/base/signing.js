// Computes sHA-256 and its HMAC with WebCrypto, for the backend.

import { base64url, fromBase64 } from "./base64.js";

const bytesOf = (/** @type {string} */ text) => new TextEncoder().encode(text);

/** @param {BufferSource} secret @param {KeyUsage} use */
const keyFor = (secret, use) =>
  crypto.subtle.importKey("raw", secret, { name: "HMAC", hash: "SHA-256" }, false, [use]);

/** @param {string} text */
export const digestOf = async (text) =>
  base64url(new Uint8Array(await crypto.subtle.digest("SHA-256", bytesOf(text))));

/** @param {object} claims @param {string} secret */
export async function signJwt(claims, secret) {
  const signed = [{ alg: "HS256", typ: "JWT" }, claims]
    .map((part) => base64url(bytesOf(JSON.stringify(part))))
    .join(".");
  const signature = await crypto.subtle.sign("HMAC", await keyFor(bytesOf(secret), "sign"), bytesOf(signed));
  return `${signed}.${base64url(new Uint8Array(signature))}`;
}

/** @param {string} secret in base64 @param {string} signed @param {string} signature in base64 */
export async function isSignedBy(secret, signed, signature) {
  const key = await keyFor(fromBase64(secret), "verify");
  return (
    /^[A-Za-z0-9+/]{43}=$/.test(signature) &&
    crypto.subtle.verify("HMAC", key, fromBase64(signature), bytesOf(signed))
  );
}
