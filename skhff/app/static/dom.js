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

export function fill(select, choices, none) {
  const options = [[none, ""], ...choices.map((choice) => [choice, choice])];
  if (JSON.stringify(options) === JSON.stringify([...select.options].map((o) => [o.text, o.value]))) return;
  select.replaceChildren(...options.map(([text, value]) => new Option(text, value)));
}

export const all = (selector) => [...document.querySelectorAll(selector)];

// A handler whose failure becomes a message, after which the page goes on.
export const guarded = (handler) => async (...given) => {
  try {
    await handler(...given);
  } catch (error) {
    tell(error.message);
  }
};

export const on = (target, event, handler) => (
  typeof target === "string" ? $(target) : target).addEventListener(event, guarded(handler));
