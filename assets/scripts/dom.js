// Finding, making and changing the page's elements.

export const byId = (id) => document.getElementById(id);

export const setProps = (id, props) => window.dash_clientside.set_props(id, props);

export function setValue(name, value) {
  const control = byId(name);
  if (control.tagName !== "SELECT") setProps(name, { value });
  else if ([...control.options].some((option) => option.value === value)) control.value = value;
}

// Text is only ever added as text, so nothing from a link or a file can become markup.
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function notify(id, text) {
  const box = byId(id);
  if (box.textContent === (text ?? "")) return;
  box.replaceChildren(...(text ? [element("p", { className: "notice error" }, text)] : []));
  if (text && id === "message") box.scrollIntoView({ block: "nearest" });
}
