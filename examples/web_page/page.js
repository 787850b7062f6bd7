// Users' and models' words reach the page only through textContent and value, so they stay text.
const find = (selector, within = document) => within.querySelector(selector);
const copy = (template) => find(template).content.firstElementChild.cloneNode(true);
const isPrivate = () => find("#private").checked;

let thread;
// The role and text of each message of a private chat, which only this page holds.
let earlier = [];

async function call(method, path, body) {
  const headers = { Authorization: `Bearer ${find("#user").value}`, "Content-Type": "application/json" };
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) });
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  throw new Error(typeof detail === "string" ? detail : `The server answered ${response.status}. Try again.`);
}

const get = async (path) => (await call("GET", path)).json();

// One action runs at a time, so that no answer lands in another chat or another user's page.
function action(work) {
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    const focused = document.activeElement;
    setBusy(true);
    find("#error").hidden = true;
    try {
      await work(event?.target);
    } catch (error) {
      Object.assign(find("#error"), { textContent: error.message, hidden: false });
    } finally {
      setBusy(false);
      focused.focus();
    }
  };
}

function setBusy(busy) {
  document.body.ariaBusy = busy;
  for (const each of document.querySelectorAll("fieldset")) each.disabled = busy;
}

function addMessage(role, text, note) {
  const item = copy("#message");
  item.className = role;
  find("p", item).textContent = text;
  find("pre", item).textContent = note;
  find("details", item).hidden = !note;
  find("#messages").append(item);
  scrollToEnd();
  return item;
}

function scrollToEnd() {
  find("#messages").scrollTop = find("#messages").scrollHeight;
}

function newChat() {
  // randomUUID is missing where a phone opens the page over plain HTTP.
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  thread = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  earlier = [];
  find("#messages").replaceChildren();
}

async function showChat() {
  const [messages, notes] = await Promise.all(["messages", "notes"].map((part) => get(`/threads/${thread}/${part}`)));
  find("#messages").replaceChildren();
  for (const { role, content, turn } of messages) addMessage(role, content, role === "assistant" ? notes[turn] : null);
}

async function send(form) {
  const text = form.text.value;
  const sent = addMessage("user", text);
  const body = { text, private: isPrivate(), earlier };
  const response = await call("POST", `/threads/${thread}/messages`, body).catch((error) => {
    sent.remove();
    throw error;
  });
  form.reset();
  const note = decodeURIComponent(response.headers.get("X-Memory-Note"));
  const reply = find("p", addMessage("assistant", "", note));
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let part; !(part = await reader.read()).done; scrollToEnd()) reply.textContent += part.value;
  if (isPrivate()) earlier.push(["user", text], ["assistant", reply.textContent]);
  await showFacts();
}

const factIn = (form) => ({ text: form.text.value, always: form.always.checked });

function factItem(fact) {
  const item = copy("#fact");
  const [view, form] = item.children;
  const day = new Date(fact.at).toLocaleDateString("en", { month: "short", day: "numeric" });
  const setEditing = (editing) => ([view.hidden, form.hidden] = [editing, !editing]);
  find("p", view).textContent = fact.text;
  find("small", view).textContent = fact.always ? "For every reply" : `${fact.thread ? "Said" : "Added"} ${day}`;
  [form.text.defaultValue, form.always.defaultChecked] = [fact.text, fact.always];
  find(".edit", view).onclick = () => {
    setEditing(true);
    form.text.focus();
  };
  form.onreset = () => setEditing(false);
  form.onsubmit = action(async () => {
    await call("PUT", `/facts/${fact.id}`, factIn(form));
    await showFacts();
  });
  find(".delete", view).onclick = action(async () => {
    await call("DELETE", `/facts/${fact.id}`);
    await showFacts();
    // The words are gone from the stored messages and notes too.
    if (!isPrivate()) await showChat();
  });
  return item;
}

async function showFacts() {
  find("#facts").replaceChildren(...(await get("/facts")).map(factItem));
}

// Opens the user's latest chat, or a new one if the switch is set to private.
async function start() {
  newChat();
  find("#facts").replaceChildren();
  await showFacts();
  const [latest] = isPrivate() ? [] : await get("/threads");
  if (latest) {
    thread = latest.thread;
    await showChat();
  }
}

find("#send").onsubmit = action(send);
find("#add").onsubmit = action(async (form) => {
  await call("POST", "/facts", factIn(form));
  form.reset();
  await showFacts();
});
find("#new-chat").onclick = newChat;
find("#user").onchange = find("#private").onchange = action(start);
action(start)();
