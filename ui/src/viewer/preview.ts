/** The preview window's page: a host that posts each viewer's token into a frame of its own. */

import { adoptTheme, element } from "../host/elements";
import "../styles/base.css";
import "./preview.css";

interface Frame {
  name: string;
  url: string;
  token: string;
}

const isDark = adoptTheme() === "dark";

const frames: Frame[] = JSON.parse(document.getElementById("boot")?.textContent ?? "[]");
for (const [index, { name, url, token }] of frames.entries()) {
  const [action, target] = [new URL(url), `viewer-${index}`];
  const isLocal = action.origin === location.origin;
  if (isLocal && isDark) action.searchParams.set("theme", "dark");

  const heading = element("h1", { className: "truncate" }, element("span", {}, "Viewing as "), name);
  const header = element("header", {}, heading, element("span", {}, isLocal ? "" : action.host));
  const field = element("input", { type: "hidden", name: "embedToken", value: token });
  const form = element("form", { method: "post", action: action.href, target, hidden: true }, field);
  const frame = element("iframe", { name: target, title: name });
  document.getElementById("root")?.append(element("section", {}, header, frame, form));
  form.submit();
}
