// Keeps the page current: fetches it again and patches in what has changed, so
// that what the reader has opened, ticked, typed, selected or scrolled stays as it is.
"use strict";

const main = document.querySelector("main");
const connection = document.getElementById("connection");

// The cookie has taken over, so the token can leave the address bar and the history.
const address = new URL(location.href);
address.searchParams.delete("token");
history.replaceState(null, "", address);

// Not node.id, which in a form is its field of that name.
const idOf = (node) => node?.getAttribute?.("id");

function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE || old.nodeName !== fresh.nodeName || idOf(old) !== idOf(fresh)) {
    old.replaceWith(fresh);
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (name === "open" || old.getAttribute(name) === fresh.getAttribute(name)) continue;
    if (fresh.hasAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
    else old.removeAttribute(name);
  }
  patchChildren(old, fresh);
}

// Children with an id are matched by it, so that one which appears does not displace those after it.
function patchChildren(old, fresh) {
  const wanted = new Set([...fresh.children].map(idOf));
  const named = new Map([...old.children].filter(idOf).map((child) => [idOf(child), child]));
  for (const [id, child] of named) if (!wanted.has(id)) child.remove();
  let next = old.firstChild;
  const advance = () => (next = next.nextSibling);
  const drop = () => {
    const spare = next;
    advance();
    spare.remove();
  };
  for (const child of [...fresh.childNodes]) {
    const match = idOf(child) ? named.get(idOf(child)) : !idOf(next) && next;
    while (match && next !== match && !idOf(next)) drop();
    if (match && match === next) advance();
    else old.insertBefore(match || child, next);
    if (match) patch(match, child);
  }
  while (next) drop();
}

function show(text, lost) {
  connection.textContent = text;
  connection.classList.toggle("lost", lost);
}

async function refresh() {
  const response = await fetch(address, { signal: AbortSignal.timeout(60000) });
  if (response.status === 401) return show("The token has changed: open the new address", true);
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
  // A row that has moved is made anew, so the reader's choices are put back by id.
  const choices = [...main.querySelectorAll("details, input")].map(({ id, open, checked }) => ({ id, open, checked }));
  document.dispatchEvent(new CustomEvent("atoll-refresh", { detail: fresh })); // for report.js to sort and filter
  patch(main, fresh);
  for (const { id, ...choice } of choices) Object.assign(document.getElementById(id) ?? {}, choice);
  show("Live", false);
}

async function follow() {
  show("Live", false);
  for (let took = 0; ; ) {
    // A page that is slow to draw is drawn less often, to leave the CPU to the search.
    await new Promise((wake) => setTimeout(wake, Math.max(1000 * main.dataset.refresh, Math.min(10 * took, 30000))));
    if (document.hidden) continue;
    const began = performance.now();
    await refresh().catch(() => show("Not connected: showing the last state seen", true));
    took = performance.now() - began;
  }
}

if (main.dataset.refresh > 0) follow();
