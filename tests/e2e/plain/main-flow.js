// The steps of test_engines.py that need no keyboard. Its drivers type between the two.

async function find(selector, isReady = () => true) {
  for (let tries = 0; tries < 600; tries++) {
    const found = window.element?.shadowRoot?.querySelector(selector);
    if (found && isReady(found)) return found;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  throw new Error(`Not found: ${selector}`);
}

export async function prepare() {
  (await find(".message.sent")).focus();
  (await find("[aria-label=Reply]")).click();
  const canvas = Object.assign(document.createElement("canvas"), { width: 90, height: 60 });
  canvas.getContext("2d").fillRect(0, 0, 9, 9);
  const [files, blob] = [new DataTransfer(), await new Promise((resolve) => canvas.toBlob(resolve))];
  files.items.add(new File([blob], "a.png", { type: "image/png" }));
  await find("[aria-label='Attach files']:not([hidden])");
  Object.assign(await find("input[type=file]"), { files: files.files }).dispatchEvent(new Event("change"));
  await find(".chip");
  (await find("textarea")).focus();
}

export async function finish() {
  const picture = await find(".sent .picture img", (image) => image.naturalWidth);
  (await find(".message.sent")).focus();
  (await find(".message.sent [aria-label=React]")).click();
  (await find("dialog[open] .emoji button")).click();
  await find(".reaction");
  return `${(await find(".sent strong")).textContent} ${picture.naturalWidth}`;
}
