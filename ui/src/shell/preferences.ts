import { create } from "zustand";
import { persist } from "zustand/middleware";

export type Theme = "system" | "light" | "dark";

const defaults = {
  theme: "system" as Theme,
  snapsToGrid: true,
  showsMinimap: true,
  showsPalette: true,
  inspectorWidth: 360,
  previewHeight: 290,
};

/** How the user likes the window. None of it is part of any flow. */
export const usePreferences = create(persist(() => defaults, { name: "preferences" }));
