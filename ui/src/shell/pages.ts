import { type LucideIcon, Workflow } from "lucide-react";
import type { ComponentType } from "react";
import { DesignerPage } from "../designer/DesignerPage";

interface PageEntry {
  id: string;
  title: string;
  icon: LucideIcon;
  /** Every page but the first should be `lazy`, so that it costs nothing at launch. */
  component: ComponentType;
}

/** The pages of the rail, from the top. */
export const PAGES: PageEntry[] = [{ id: "flows", title: "Flows", icon: Workflow, component: DesignerPage }];
