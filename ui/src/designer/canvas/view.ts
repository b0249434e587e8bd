/** The canvas on screen, for commands that need to look at it or move it. */

import type { ReactFlowInstance } from "@xyflow/react";
import type { ScreenPoint } from "../../components";
import type { CanvasPoint } from "../../platform";
import { around, type Frame } from "./geometry";

export const ZOOM = { least: 0.05, most: 2 };

type Camera = Pick<ReactFlowInstance, "getViewport" | "setViewport" | "zoomIn" | "zoomOut" | "zoomTo">;

let mounted: { camera: Camera; element: HTMLElement } | undefined;

/** WebKit selects the names that a wire is dragged over, and selected text would claim the canvas's keys. */
function refuseSelection(event: Event) {
  if (!(event.target instanceof HTMLTextAreaElement)) event.preventDefault();
}

export function mountCanvas(camera: Camera, element: HTMLElement) {
  mounted = { camera, element };
  element.addEventListener("selectstart", refuseSelection);
  return () => {
    element.removeEventListener("selectstart", refuseSelection);
    mounted = undefined;
  };
}

export const camera = () => mounted?.camera;

export function focusCanvas(focusVisible?: boolean) {
  // Text left selected elsewhere would claim the keys for copying.
  getSelection()?.removeAllRanges();
  mounted?.element.focus({ preventScroll: true, focusVisible });
}

const screenBox = () => mounted?.element.getBoundingClientRect() ?? new DOMRect(0, 0, 800, 500);
const viewport = () => mounted?.camera.getViewport() ?? { x: 0, y: 0, zoom: 1 };

export function toCanvas(point: ScreenPoint): CanvasPoint {
  const [box, { x, y, zoom }] = [screenBox(), viewport()];
  return { x: (point.x - box.x - x) / zoom, y: (point.y - box.y - y) / zoom };
}

export function toScreen(point: CanvasPoint): ScreenPoint {
  const [box, { x, y, zoom }] = [screenBox(), viewport()];
  return { x: point.x * zoom + box.x + x, y: point.y * zoom + box.y + y };
}

export const isOverCanvas = ({ x, y }: ScreenPoint) =>
  !!mounted?.element.contains(document.elementFromPoint(x, y));

/** The point that is these shares of the way across and down what is in sight. */
export function pointInSight(across: number, down: number): CanvasPoint {
  const { x, y, width, height } = screenBox();
  return toCanvas({ x: x + width * across, y: y + height * down });
}

const MARGIN = 56;

/** A flow that would have to shrink further than the first zoom opens on its start at the second, where names can be read. */
const LEGIBLE = { least: 0.5, comfortable: 0.75 };

/** The viewport that centres the frames without enlarging them. If `least` stops them fitting, it shows their start. */
function fitting(frames: readonly Frame[], least: number) {
  if (frames.length === 0) return { x: 0, y: 0, zoom: 1 };
  const [box, { x, y, width, height }] = [screenBox(), around(frames)];
  const zoom = Math.max(
    least,
    Math.min(1, (box.width - 2 * MARGIN) / width, (box.height - 2 * MARGIN) / height),
  );
  const offset = (start: number, length: number, room: number) =>
    Math.round(Math.max(MARGIN, (room - length * zoom) / 2) - start * zoom);
  // Names hang under the tiles, and the tools lie along the bottom.
  return { x: offset(x, width, box.width), y: offset(y, height, box.height) - 20, zoom };
}

export function opening(frames: readonly Frame[]) {
  const whole = fitting(frames, ZOOM.least);
  return whole.zoom >= LEGIBLE.least ? whole : fitting(frames, LEGIBLE.comfortable);
}

export const fit = (frames: readonly Frame[]) => mounted?.camera.setViewport(fitting(frames, ZOOM.least));

/** Pans as little as will bring the frames into sight. */
export function reveal(frames: readonly Frame[]) {
  if (frames.length === 0) return;
  const [box, { x, y, zoom }, frame] = [screenBox(), viewport(), around(frames)];
  const nudge = (offset: number, start: number, length: number, room: number) =>
    Math.round(Math.max(MARGIN - start * zoom, Math.min(offset, room - MARGIN - (start + length) * zoom)));
  mounted?.camera.setViewport({
    x: nudge(x, frame.x, frame.width, box.width),
    y: nudge(y, frame.y, frame.height, box.height),
    zoom,
  });
}
