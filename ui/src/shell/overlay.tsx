/** The one dialog or floating search that a command has opened. */

import { Fragment, type ReactNode } from "react";
import { create } from "zustand";

const useOverlay = create<{ content?: ReactNode; serial: number }>(() => ({ serial: 0 }));

export const showOverlay = (content: ReactNode) =>
  useOverlay.setState(({ serial }) => ({ content, serial: serial + 1 }));

export const closeOverlay = () => useOverlay.setState({ content: undefined });

export function Overlay() {
  const { content, serial } = useOverlay();
  return <Fragment key={serial}>{content}</Fragment>;
}
