// Users' text only ever becomes a text node.
export const $ = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function tell(text) {
  Object.assign($("message"), {textContent: text, hidden: !text});
}

export async function post(path, body = {}) {
  const json = !(body instanceof Blob);
  const response = await fetch(path, {
    method: "POST",
    headers: json ? {"Content-Type": "application/json"} : {},
    body: json ? JSON.stringify(body) : body,
  }).catch(() => { throw new Error("skhff has stopped. Run 'skhff app' again."); });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

// A handler whose failure becomes a message, after which the page goes on.
export const guarded = (handler) => async (...given) => {
  try {
    await handler(...given);
  } catch (error) {
    tell(error.message);
  }
};
