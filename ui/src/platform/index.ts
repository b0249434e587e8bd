/** The UI's one door to the desktop. Nothing outside this folder imports Tauri. */

import { Channel } from "@tauri-apps/api/core";
import { commands, events } from "./bindings";

export type * from "./bindings";

/** The Rust commands. A failed call rejects with a message for the user. */
export const backend = commands;

type Events = typeof events;
type Payload<Name extends keyof Events> = Parameters<Parameters<Events[Name]["listen"]>[0]>[0]["payload"];

/** Calls `handler` on each event until the returned function is called. */
export function listen<Name extends keyof Events>(name: Name, handler: (payload: Payload<Name>) => void) {
  const stopping = events[name].listen((event: { payload: unknown }) =>
    handler(event.payload as Payload<Name>),
  );
  return () => void stopping.then((stop) => stop());
}

/** An argument through which a command reports while it works. */
export function channel<Message>(onMessage: (message: Message) => void): Channel<Message> {
  return new Channel(onMessage);
}

/** WebKitGTK's `readText` misses text that some X11 programs offer, which its paste command finds. */
function pastedText(): string {
  const field = Object.assign(document.createElement("textarea"), { className: "unseen" });
  const focused = document.activeElement;
  document.body.prepend(field);
  field.focus({ preventScroll: true });
  document.execCommand("paste");
  field.remove();
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  return field.value;
}

export const clipboard = {
  read: async () => (await navigator.clipboard.readText()) || pastedText(),
  write: (text: string) => navigator.clipboard.writeText(text),
};

export const isMac = navigator.userAgent.includes("Macintosh");
