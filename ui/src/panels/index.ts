import type { Panels } from "../designer/panel";

export const panels = {} as Panels;
