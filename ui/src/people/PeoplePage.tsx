import {
  CircleAlert,
  KeyRound,
  type LucideIcon,
  RefreshCw,
  ShieldCheck,
  Tags,
  User,
  UsersRound,
} from "lucide-react";
import type { ComponentType } from "react";
import { EmptyState, formatCompact, ListItem, Page } from "../components";
import { usePolled } from "../data/polling";
import { backend, type Directory } from "../platform";
import { Attributes } from "./Attributes";
import { Credentials } from "./Credentials";
import { type Section, type SectionProps, usePeople } from "./directory";
import { Groups } from "./Groups";
import { Provisioning } from "./Provisioning";
import { Roles } from "./Roles";
import { Users } from "./Users";
import "./people.css";

interface SectionEntry {
  id: Section;
  title: string;
  icon: LucideIcon;
  count?: (directory: Directory) => number;
  component: ComponentType<SectionProps>;
}

const SECTIONS: SectionEntry[] = [
  { id: "users", title: "Users", icon: User, count: ({ userCount }) => userCount, component: Users },
  {
    id: "groups",
    title: "Groups",
    icon: UsersRound,
    count: ({ groups }) => groups.length,
    component: Groups,
  },
  {
    id: "roles",
    title: "Roles and grants",
    icon: ShieldCheck,
    count: ({ roles }) => roles.length,
    component: Roles,
  },
  {
    id: "attributes",
    title: "Custom attributes",
    icon: Tags,
    count: ({ attributes }) => attributes.length,
    component: Attributes,
  },
  {
    id: "credentials",
    title: "Clients and tokens",
    icon: KeyRound,
    count: ({ credentials }) => credentials.length,
    component: Credentials,
  },
  { id: "provisioning", title: "Provisioning", icon: RefreshCw, component: Provisioning },
];

export default function PeoplePage() {
  const { value: directory, error } = usePolled(backend.readDirectory);
  const section = usePeople(({ section }) => section);
  const Shown = SECTIONS.find(({ id }) => id === section)?.component;

  const sidebar = SECTIONS.map(({ id, title, icon: Icon, count }) => (
    <ListItem
      key={id}
      title={title}
      icon={<Icon aria-hidden />}
      trailing={directory && count && <span className="muted small">{formatCompact(count(directory))}</span>}
      selected={id === section}
      onClick={() => usePeople.setState({ section: id })}
    />
  ));
  return (
    <Page title="People" sidebar={sidebar} flush>
      {directory && Shown && <Shown directory={directory} />}
      {error && (
        <EmptyState icon={CircleAlert} tone="error" title="The workspace's people cannot be read">
          {error}
        </EmptyState>
      )}
    </Page>
  );
}
