import { AppWindow, Database, LayoutDashboard, type LucideIcon, UsersRound, Workflow } from "lucide-react";
import { type ComponentType, lazy } from "react";
import { DesignerPage } from "../designer/DesignerPage";

interface PageEntry {
  id: string;
  title: string;
  icon: LucideIcon;
  /** Every page but the first should be `lazy`, so that it costs nothing at launch. */
  component: ComponentType;
}

/** The pages of the rail, from the top. */
export const PAGES: PageEntry[] = [
  { id: "flows", title: "Flows", icon: Workflow, component: DesignerPage },
  { id: "data", title: "Data", icon: Database, component: lazy(() => import("../data/DataPage")) },
  {
    id: "embeds",
    title: "Embeds",
    icon: LayoutDashboard,
    component: lazy(() => import("../embeds/EmbedsPage")),
  },
  { id: "apps", title: "Apps", icon: AppWindow, component: lazy(() => import("../apps/AppsPage")) },
  { id: "people", title: "People", icon: UsersRound, component: lazy(() => import("../people/PeoplePage")) },
];
