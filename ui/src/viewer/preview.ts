/** The preview window's page: a host that posts each viewer's token into a frame of its own. */

import "../styles/base.css";
import "./preview.css";

interface Frame {
  name: string;
  url: string;
  token: string;
}

function make(tag: string, attributes: Record<string, string>, ...children: (Node | string)[]) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const isDark = matchMedia("(prefers-color-scheme: dark)").matches;
document.documentElement.dataset.theme = isDark ? "dark" : "light";

const frames: Frame[] = JSON.parse(document.getElementById("boot")?.textContent ?? "[]");
for (const [index, { name, url, token }] of frames.entries()) {
  const [action, target] = [new URL(url), `viewer-${index}`];
  const isLocal = action.origin === location.origin;
  if (isLocal && isDark) action.searchParams.set("theme", "dark");

  const heading = make("h1", { class: "truncate" }, make("span", {}, "Viewing as "), name);
  const header = make("header", {}, heading, make("span", {}, isLocal ? "" : action.host));
  const field = make("input", { type: "hidden", name: "embedToken", value: token });
  const form = make("form", { method: "post", action: action.href, target, hidden: "" }, field);
  const frame = make("iframe", { name: target, title: name });
  document.getElementById("root")?.append(make("section", {}, header, frame, form));
  (form as HTMLFormElement).submit();
}
