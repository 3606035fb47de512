// These are the elements' styles. The --chat-* variables at the top, and the parts in dom.js, are what an app can change.

// A name or a preview in the other direction is cut by a box of its own. Its line would cut off its start.
export const STYLES = /* css */ `
:host { display: block; height: 520px; min-width: 0; color-scheme: light dark; }
:host([hidden]), [hidden] { display: none !important; }
.root {
  all: initial;
  --background: var(--chat-background, light-dark(#fff, #16181d));
  --text: var(--chat-text, light-dark(#181b21, #e9ebef));
  --muted: var(--chat-muted, light-dark(#5a6270, #a4acb9));
  --border: var(--chat-border, light-dark(#e1e4ea, #2d313a));
  --bubble: var(--chat-bubble, light-dark(#f0f2f5, #252932));
  --own-bubble: var(--chat-own-bubble, light-dark(#dfe9ff, #263a66));
  --accent: var(--chat-accent, light-dark(#2455d6, #93b4ff));
  --on-accent: var(--chat-on-accent, light-dark(#fff, #10182b));
  --danger: var(--chat-danger, light-dark(#bd2130, #ff9a9a));
  --radius: var(--chat-radius, 16px);
  --hover: color-mix(in srgb, var(--text) 6%, transparent);
  --shadow: 0 2px 12px #0002, 0 0 0 1px var(--border);
  --target: 34px;
  position: relative; display: flex; flex-direction: column; height: 100%; overflow: hidden;
  color-scheme: inherit; visibility: inherit; border-radius: inherit;
  background: var(--background); color: var(--text);
  font: var(--chat-font-size, 15px) / 1.4 var(--chat-font, system-ui, sans-serif);
}
@media (pointer: coarse), (max-width: 480px) { .root { --target: 44px; } .input, .field { font-size: max(1em, 16px); } }

.root * { box-sizing: border-box; scrollbar-width: thin; }
p, ol, ul, pre { margin: 0; padding: 0; list-style: none; }
:where(button, textarea, input) { font: inherit; color: inherit; background: none; border: 0; padding: 0; margin: 0; }
button { cursor: pointer; text-align: start; }
button:disabled { cursor: default; }
a { color: var(--accent); }
svg { width: 20px; height: 20px; flex: none; fill: none; stroke: currentColor; stroke-width: 1.8; stroke-linecap: round; stroke-linejoin: round; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; user-select: none; }
.icon { display: grid; place-items: center; flex: none; width: var(--target); height: var(--target); border-radius: 50%; color: var(--muted); }
.plain, .danger { display: inline-flex; align-items: center; justify-content: center; min-height: var(--target); min-width: var(--target); padding: 0 10px; border-radius: 8px; color: var(--accent); font-weight: 600; text-decoration: none; }
.danger { background: var(--danger); color: var(--background); padding: 0 16px; }
@media (hover: hover) { :is(.icon:not(.send, .jump), .plain, .option, .room:not(.current), .result, .emoji button):hover { background: var(--hover); } }
.line { display: flex; align-items: center; gap: 6px; min-width: 0; }
.title, .preview, .excerpt, .detail, .author { display: block; min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
:is(.title > slot, .detail > slot, .place, .preview):is(:dir(ltr):has(> bdi:dir(rtl)), :dir(rtl):has(> bdi:dir(ltr))) { display: flex; }
:is(.title > slot, .detail > slot, .place, .preview) > bdi { overflow: hidden; text-overflow: ellipsis; }
.title, .author { font-weight: 600; }
.time, .handle, .receipt, .edited, small { color: var(--muted); font-size: 0.8em; font-weight: 400; white-space: nowrap; }
.line .time { margin-inline-start: auto; }
.note { padding: 24px; color: var(--muted); text-align: center; }
.note:empty, .notice:empty, .why:empty, .excess:empty, .rejection:empty { position: absolute; padding: 0; box-shadow: none; }
.more { display: flex; margin: 8px auto; }
.field { width: 100%; min-height: var(--target); padding: 6px 12px; border-radius: 10px; background: var(--bubble); resize: none; }
:is(.input, .field):placeholder-shown { direction: inherit; unicode-bidi: normal; }
::placeholder { color: var(--muted); opacity: 1; }
.avatar { position: relative; display: grid; place-items: center; flex: none; width: var(--size, 34px); height: var(--size, 34px); overflow: hidden; border-radius: 50%; background: oklch(0.52 0.12 var(--hue)); color: #fff; font-size: calc(var(--size, 34px) * 0.38); font-weight: 600; user-select: none; }
.avatar img { position: absolute; inset: 0; width: 100%; height: 100%; object-fit: cover; }
.badge { flex: none; min-width: 20px; padding: 0 6px; border-radius: 10px; background: var(--accent); color: var(--on-accent); font-size: 12px; font-weight: 600; line-height: 20px; text-align: center; }
.badge:empty, .purpose:empty, .tray:empty, .header > span:empty { display: none; }
.badge.quiet { background: var(--muted); color: var(--background); }
:host(chat-unread) { display: inline; height: auto; color-scheme: inherit; }
:host(chat-unread) .root { display: inline-flex; height: auto; background: none; }
:host(chat-unread) .root:empty { display: none; }

.inbox { position: relative; overflow-y: auto; padding: 6px; }
.room { --size: 44px; display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 0 12px; align-items: center; width: 100%; padding: 9px 10px; border-radius: calc(var(--radius) * 0.75); }
.room * { pointer-events: none; }
.room .avatar { grid-row: span 2; }
.room svg, .mark svg, .pinned svg { display: block; width: 15px; height: 15px; color: var(--muted); }
.room.current { background: var(--own-bubble); }
.preview { flex: 1; color: var(--muted); font-size: 0.93em; }
.by { flex: none; max-width: 70%; overflow: hidden; color: var(--text); text-overflow: ellipsis; white-space: pre; }

.header { --size: 38px; display: flex; align-items: center; gap: 2px; flex: none; height: 58px; padding: 0 10px; border-bottom: 1px solid var(--border); }
.header > span { margin-inline-start: 4px; }
@media (max-width: 420px) { .header > span { display: none; } }
.heading { flex: 1; min-width: 0; padding: 0 8px; line-height: 1.3; }
.detail { color: var(--muted); font-size: 0.85em; }
.activity { color: var(--accent); }
.activity:not(:empty) + slot { display: none !important; }
.stage, .conversation, .search { position: relative; display: flex; flex-direction: column; flex: 1; min-height: 0; }
.root > .note { margin: auto; }
.stage > .note, .conversation > .note { position: absolute; inset: 40% 0 auto; pointer-events: none; }
.notice { position: absolute; inset: auto 16px 10px; z-index: 3; width: fit-content; margin: auto; padding: 8px 14px; border-radius: 10px; background: var(--text); color: var(--background); font-size: 0.93em; }
.messages { position: relative; display: flex; flex-direction: column; flex: 1; overflow: hidden auto; overflow-anchor: none; }
.messages > ol { flex: none; width: 100%; max-width: 920px; margin: auto auto 0; padding: 8px 0; }
.jump { position: absolute; inset-block-end: 12px; inset-inline-end: 16px; width: 44px; height: 44px; background: var(--background); box-shadow: var(--shadow); }
.jump .badge { position: absolute; top: -10px; }

.message { padding: 1px 14px; }
.message.marked .bubble { outline: 2px solid var(--accent); outline-offset: 1px; }
.message.first { padding-top: 9px; }
.day, .new-line { display: flex; align-items: center; justify-content: center; gap: 10px; padding: 4px 0 12px; color: var(--muted); font-size: 0.8em; font-weight: 600; }
.day { display: block; text-align: center; }
.day::first-letter { text-transform: uppercase; }
.new-line { color: var(--accent); }
.new-line::before, .new-line::after { content: ""; flex: 1; border-top: 1px solid; opacity: 0.5; }
.entry { position: relative; display: flex; padding-inline-start: 42px; }
.entry > .avatar { position: absolute; inset-inline-start: 0; top: 3px; }
.body { display: flex; flex-direction: column; align-items: start; min-width: 0; max-width: min(92%, 100% - var(--target), 38em); }
.head { display: flex; align-items: baseline; gap: 8px; max-width: 100%; padding: 0 4px 2px; font-size: 0.93em; }
.head .time { font-size: 0.85em; }
.bubble { max-width: 100%; display: grid; grid-template-columns: minmax(0, 1fr); gap: 3px; padding: 6px 12px; border-radius: var(--radius); border-start-start-radius: 5px; background: var(--bubble); }
.bubble:has(.picture) { padding: 4px; }
.bubble:has(.picture) > :not(.files) { margin: 0 8px 2px; }
.text { white-space: pre-wrap; overflow-wrap: anywhere; unicode-bidi: plaintext; }
.pinned { display: flex; align-items: center; gap: 2px; }
.edited { justify-self: end; margin-top: -4px; }
code { padding: 1px 4px; border-radius: 4px; background: var(--hover); font: 0.88em ui-monospace, monospace; }
pre { margin: 4px 0; padding: 8px 10px; border-radius: 8px; background: var(--hover); white-space: pre-wrap; direction: ltr; font: inherit; }
pre code { padding: 0; background: none; }
.text :is(ul, ol) { margin: 4px 0; padding-inline-start: 1.6em; list-style: revert; text-align: start; }
blockquote { margin: 4px 0; padding-inline-start: 10px; border-inline-start: 3px solid var(--muted); }
hr { margin: 8px 0; border: solid var(--muted); border-width: 1px 0 0; opacity: 0.5; }
.table { margin: 6px 0; overflow-x: auto; overflow-wrap: normal; }
table { width: max-content; max-width: max(100%, 30em); border-collapse: collapse; font: inherit; color: inherit; white-space: inherit; }
th, td { padding: 3px 8px; border: 1px solid color-mix(in srgb, var(--text) 22%, transparent); text-align: start; vertical-align: top; }
.table .center { text-align: center; }
.table .end { text-align: end; }
.subject { margin: 6px 0 2px; font-size: 1.08em; font-weight: 700; }
.host { color: var(--muted); font-size: 0.88em; }
.mention { color: var(--accent); font-weight: 600; }
.for-me .bubble { background: color-mix(in srgb, #fb0 16%, var(--background)); }
.own .entry { justify-content: end; padding-inline-start: 16px; }
.own .body { align-items: end; }
.own .bubble { background: var(--own-bubble); border-start-start-radius: var(--radius); border-start-end-radius: 5px; }
.streaming .bubble { position: relative; }
.stop { position: absolute; inset-inline-start: 100%; bottom: 0; }
.cut-short { color: var(--danger); white-space: normal; }
.stop svg { box-sizing: content-box; padding: 2px; border: 1.5px solid; border-radius: 50%; fill: currentColor; }
.pending .bubble { background: none; box-shadow: inset 0 0 0 1.5px var(--own-bubble); }
.failed .bubble { box-shadow: inset 0 0 0 1.5px var(--danger); }
.system .entry { justify-content: center; padding: 2px 0; }
.system .body { align-items: center; }
.system .bubble { border-radius: var(--radius); background: none; box-shadow: inset 0 0 0 1px var(--border); color: var(--muted); font-size: 0.9em; text-align: center; }
.quote { display: block; min-width: 0; margin-top: 3px; padding: 3px 8px; border-inline-start: 3px solid var(--accent); border-radius: 5px; background: var(--hover); font-size: 0.88em; }
.quote .author { color: var(--accent); }
.quote.missing { border-color: var(--muted); font-style: italic; }
button.quote { min-height: var(--target); }
.hidden-message { display: flex; align-items: center; padding-inline-start: 46px; color: var(--muted); font-size: 0.88em; }
.reactions, .state { display: flex; flex-wrap: wrap; align-items: center; gap: 0 4px; }
.state { justify-content: end; color: var(--muted); font-size: 0.85em; }
.failed .state { color: var(--danger); }
.receipt { max-width: 100%; padding: 2px 4px; white-space: normal; overflow-wrap: anywhere; text-align: end; }
.reaction { min-width: var(--target); height: var(--target); padding: 0 9px; border-block: calc((var(--target) - 26px) / 2) solid transparent; border-radius: 13px / 50%; background: var(--bubble) padding-box; font-size: 0.87em; text-align: center; }
.reaction[aria-pressed="true"] { background-color: var(--own-bubble); color: var(--accent); font-weight: 600; }
.toolbar { position: absolute; z-index: 2; inset-block-start: -6px; inset-inline-end: 0; display: flex; opacity: 0; pointer-events: none; border-radius: 10px; background: var(--background); box-shadow: var(--shadow); }
.toolbar .icon { border-radius: 10px; }
.toolbar svg { width: 18px; }
.own .toolbar { inset-inline: 0 auto; }
.message:is(:focus-visible, :has(:focus-visible)) .toolbar, .toolbar:focus-within { opacity: 1; pointer-events: auto; }
@media (hover: hover) {
  .message:hover .toolbar { opacity: 1; pointer-events: auto; }
  .message:hover .entry { border-radius: 8px; background: color-mix(in srgb, var(--text) 2.5%, transparent); }
}
@media (hover: none) { .entry { -webkit-user-select: none; user-select: none; -webkit-touch-callout: none; } }
@media (max-width: 600px) { .toolbar { inset-block: auto calc(100% - 6px); } .message { padding-inline: 10px; } }

.files, .file { display: grid; grid-template-columns: minmax(0, 1fr); gap: 4px; }
.attachment { display: block; max-width: 100%; border-radius: calc(var(--radius) - 4px); }
.picture { overflow: hidden; background: var(--hover); cursor: zoom-in; }
.picture img { display: block; width: 100%; height: 100%; object-fit: cover; }
video.attachment { width: 320px; aspect-ratio: 16 / 9; background: #000; }
.download { display: flex; align-items: center; gap: 10px; min-height: 44px; color: inherit; text-decoration: none; overflow-wrap: anywhere; }
.download svg { width: 36px; height: 36px; padding: 8px; border-radius: 50%; background: var(--accent); color: var(--on-accent); }
.download small { display: block; }
progress { width: 100%; height: 6px; accent-color: var(--accent); }

.composer { flex: none; width: 100%; max-width: 920px; margin: 0 auto; padding: 4px 12px 12px; }
.composer > :first-child { position: relative; }
.box { display: flex; align-items: end; gap: 2px; padding: 4px; border-radius: calc(var(--radius) * 1.5); box-shadow: inset 0 0 0 1px var(--border); background: var(--hover); }
.box:has(.input:focus) { box-shadow: inset 0 0 0 1.5px var(--accent); background: none; }
.input { flex: 1; min-width: 0; max-height: 10em; padding: calc((var(--target) - 1.4em) / 2) 8px; outline: 0; resize: none; field-sizing: content; unicode-bidi: plaintext; }
.send { background: var(--accent); color: var(--on-accent); }
.send:focus-visible { outline-offset: 2px; }
.purpose { display: flex; align-items: center; gap: 4px; padding: 0 4px 6px; }
.purpose .quote { flex: 1; }
.tray { display: flex; flex-wrap: wrap; gap: 6px; max-height: 104px; margin-bottom: 6px; overflow-y: auto; }
.chip { display: flex; align-items: center; gap: 6px; max-width: 220px; padding-inline-start: 10px; border-radius: 10px; background: var(--bubble); font-size: 0.88em; }
.excess, .rejection { padding: 0 8px 4px; color: var(--danger); font-size: 0.85em; text-align: end; }
.closed { display: flex; flex-wrap: wrap; align-items: center; justify-content: center; gap: 8px 14px; padding: 12px; border-radius: var(--radius); background: var(--bubble); color: var(--muted); text-align: center; }
.drop-zone { position: absolute; inset: 8px; z-index: 4; display: grid; place-items: center; border: 2px dashed var(--accent); border-radius: var(--radius); background: color-mix(in srgb, var(--background) 90%, transparent); color: var(--accent); font-weight: 600; pointer-events: none; }
.suggestions { --size: 26px; position: absolute; inset: auto 0 calc(100% + 4px); z-index: 3; padding: 4px; border-radius: 12px; background: var(--background); box-shadow: var(--shadow); }
.option { display: flex; align-items: center; gap: 12px; width: 100%; min-height: max(var(--target), 38px); padding: 0 12px; border-radius: 8px; cursor: pointer; }
.option[aria-selected="true"] { background: var(--own-bubble); }
.option[aria-pressed="false"] svg { visibility: hidden; }

.push { flex: none; margin-top: auto; padding: 6px; border-top: 1px solid var(--border); }
.menu .push { width: 264px; margin-top: 6px; padding: 6px 0 0; }
.push .option::after { content: ""; flex: none; width: 34px; height: 20px; margin-inline-start: auto; border-radius: 10px; background: radial-gradient(circle, var(--background) 6.5px, transparent 7.5px) var(--knob, left) / 20px no-repeat var(--muted); forced-color-adjust: none; }
.push [aria-checked="true"]::after { --knob: right; background-color: var(--accent); }
.root[dir="rtl"] .push .option::after, .root[dir="rtl"] .mirrored { scale: -1 1; }
.why { padding: 2px 12px 6px; color: var(--muted); font-size: 0.88em; overflow-wrap: anywhere; }

.search > .line { padding: 10px 12px; }
.finder { display: flex; flex-direction: column; min-height: 0; }
.finder:has(> [hidden]), .finder > .line { flex: none; }
.finder > .line { padding: 10px 12px 4px; }
.place { display: block; overflow: hidden; color: var(--accent); font-size: 0.85em; font-weight: 600; text-overflow: ellipsis; white-space: nowrap; }
.found-room { min-height: 44px; padding: 0 10px; }
.results { position: relative; overflow-y: auto; padding: 0 6px; }
.result { display: block; width: 100%; min-height: 44px; padding: 8px 10px; border-radius: 10px; }

dialog { padding: 0; border: 0; border-radius: 14px; background: var(--background); color: inherit; box-shadow: var(--shadow); }
dialog > div { padding: 6px; }
dialog::backdrop { background: #0007; }
.menu::backdrop { background: none; }
.emoji { display: grid; grid-template-columns: repeat(6, minmax(var(--target), 1fr)); }
.emoji button { min-width: 40px; height: max(var(--target), 40px); border-radius: 8px; font-size: 22px; text-align: center; }
.question { width: 360px; }
.question > div { display: grid; gap: 14px; padding: 20px 20px 14px; overflow-wrap: anywhere; }
.question .rejection { padding: 0; text-align: start; }
.question label { display: grid; gap: 4px; color: var(--muted); }
.question .field { color: var(--text); }
.answers { display: flex; flex-wrap: wrap; justify-content: end; gap: 8px; }
.sheet { width: 100%; max-width: 480px; margin-bottom: 0; border-radius: 18px 18px 0 0; }
.sheet > div { padding: 10px 10px max(14px, env(safe-area-inset-bottom)); }
.sheet .emoji { margin-bottom: 6px; padding-bottom: 6px; border-bottom: 1px solid var(--border); }
.viewer::backdrop { background: #000c; }
.pins { width: 420px; }
.pins .result { min-width: 0; }
.menu .why { max-width: 264px; }
:is(.viewer, .pins) .title { flex: 1; padding: 0 8px; }
.viewer img { display: block; max-width: 100%; max-height: calc(100dvh - 120px); margin: 4px auto 0; border-radius: 8px; }
`;
