// Talks to the command: it asks for news again and again, and sends commands one at a time.

const RETRY_MS = 1000;

// Calls onNews with each batch of news, and onLost while there is no answer.
export async function listen(onNews, onLost) {
  for (let serial = 0; ; ) {
    let news;
    try {
      news = await (await fetch(`news?after=${serial}`)).json();
    } catch {
      onLost();
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
      continue;
    }
    serial = news.serial;
    onNews(news);
    // A hidden page gets no such frames, and so asks for nothing.
    await new Promise(requestAnimationFrame);
  }
}

const waiting = new Map();
let sending = false;

// A drag makes commands faster than they can go. One with a key replaces the last with that key.
export async function send(command, key = Symbol()) {
  waiting.set(key, command);
  if (sending) return;
  sending = true;
  for (const [next, body] of waiting) {
    waiting.delete(next);
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    // If the command has gone, `listen` says so.
    await fetch("command", request).catch(() => {});
  }
  sending = false;
}
