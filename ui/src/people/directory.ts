/** What the parts of the People page share. */

import { create } from "zustand";
import { refreshData } from "../data/polling";
import type { AttributeType, Directory, Group, User } from "../platform";

export const OWNER_ID = 1;

export type Section = "users" | "groups" | "roles" | "attributes" | "credentials" | "provisioning";

export interface SectionProps {
  directory: Directory;
}

export const usePeople = create<{ section: Section; user?: number; group?: number }>(() => ({
  section: "users",
}));

export const showUser = (user: number) => usePeople.setState({ section: "users", user });
export const showGroup = (group: number) => usePeople.setState({ section: "groups", group });

/** Shows a change as soon as it is made. */
export const changed = <Result>(change: Promise<Result>) => change.finally(refreshData);

export const nameOf = (user: User) => user.displayName ?? user.userName;
export const groupName = (group: Group) => group.domoName ?? group.name;
export const roleName = ({ roles }: Directory, user: User) =>
  roles.find(({ id }) => id === user.roleId)?.name;

export const ATTRIBUTE_TYPES: Record<AttributeType, string> = {
  STRING: "Text",
  STRING_LIST: "List of texts",
  DECIMAL: "Decimal",
  DECIMAL_LIST: "List of decimals",
  INTEGER: "Integer",
  INTEGER_LIST: "List of integers",
  POSITIVE_INTEGER: "Positive integer",
  LONG: "Long integer",
  DATE: "Date",
  DATE_LIST: "List of dates",
  DATETIME: "Date and time",
  DATETIME_LIST: "List of dates and times",
};
