/** The canvas on screen, for commands that need to look at it or move it. */

import type { ReactFlowInstance } from "@xyflow/react";
import type { ScreenPoint } from "../../components";
import type { CanvasPoint } from "../../platform";
import { around, type Frame } from "./geometry";

export const ZOOM = { least: 0.1, most: 2 };

type Camera = Pick<ReactFlowInstance, "getViewport" | "setViewport" | "zoomIn" | "zoomOut" | "zoomTo">;

let mounted: { camera: Camera; element: HTMLElement } | undefined;

export function mountCanvas(camera: Camera, element: HTMLElement) {
  mounted = { camera, element };
  return () => {
    mounted = undefined;
  };
}

export const camera = () => mounted?.camera;

export const focusCanvas = () => mounted?.element.focus({ preventScroll: true });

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

/** The viewport that shows all the frames in a box of this size, without enlarging them. */
export function fitting(frames: readonly Frame[], box: { width: number; height: number } = screenBox()) {
  if (frames.length === 0) return { x: 0, y: 0, zoom: 1 };
  const { x, y, width, height } = around(frames);
  const zoom = Math.max(
    ZOOM.least,
    Math.min(1, (box.width - 2 * MARGIN) / width, (box.height - 2 * MARGIN) / height),
  );
  return {
    x: Math.round(box.width / 2 - (x + width / 2) * zoom),
    y: Math.round(box.height / 2 - (y + height / 2 + 12) * zoom),
    zoom,
  };
}

export const fit = (frames: readonly Frame[]) => mounted?.camera.setViewport(fitting(frames));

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
