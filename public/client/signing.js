// HMAC-SHA256 with WebCrypto, for the backend.

const bytesOf = (/** @type {string} */ text) => new TextEncoder().encode(text);

/** @param {Uint8Array} bytes */
const base64url = (bytes) =>
  btoa(String.fromCharCode(...bytes)).replace(/[+/=]/g, (sign) => ({ "+": "-", "/": "_" })[sign] ?? "");

/** @param {BufferSource} secret @param {KeyUsage} use */
const keyFor = (secret, use) =>
  crypto.subtle.importKey("raw", secret, { name: "HMAC", hash: "SHA-256" }, false, [use]);

/** @param {object} claims @param {string} secret */
export async function signJwt(claims, secret) {
  const signed = [{ alg: "HS256", typ: "JWT" }, claims]
    .map((part) => base64url(bytesOf(JSON.stringify(part))))
    .join(".");
  const signature = await crypto.subtle.sign("HMAC", await keyFor(bytesOf(secret), "sign"), bytesOf(signed));
  return `${signed}.${base64url(new Uint8Array(signature))}`;
}
