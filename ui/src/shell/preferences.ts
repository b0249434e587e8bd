import { create } from "zustand";
import { persist } from "zustand/middleware";

export type Theme = "system" | "light" | "dark";

const defaults = {
  theme: "system" as Theme,
  snapsToGrid: true,
  showsMinimap: true,
  showsPalette: true,
  inspectorWidth: 360,
  /** Of the window's height, so that it suits the window when that is resized. */
  previewShare: 0.36,
};

/** How the user likes the window. None of it is part of any flow. */
export const usePreferences = create(persist(() => defaults, { name: "preferences" }));
