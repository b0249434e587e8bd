/** The fields of a user's profile, in the order in which they are shown and edited. */

import type { UserProfile } from "../platform";

export const PROFILE_TEXTS = [
  { key: "title", label: "Title" },
  { key: "department", label: "Department" },
  { key: "organization", label: "Organization" },
  { key: "location", label: "Location" },
  { key: "employeeNumber", label: "Employee number" },
  { key: "hireDate", label: "Hire date" },
  { key: "locale", label: "Locale" },
  { key: "timezone", label: "Time zone" },
] as const;

export const PROFILE_CONTACTS = [
  { list: "emails", type: "other", label: "Alternate email" },
  { list: "phones", type: "mobile", label: "Mobile phone" },
  { list: "phones", type: "work", label: "Desk phone" },
] as const;

type ContactField = (typeof PROFILE_CONTACTS)[number];

export const contactOf = (profile: UserProfile, { list, type }: ContactField) =>
  profile[list]?.find((contact) => contact.type === type)?.value;

export function withContact(profile: UserProfile, { list, type }: ContactField, value: string): UserProfile {
  const others = profile[list]?.filter((contact) => contact.type !== type) ?? [];
  return { ...profile, [list]: value ? [...others, { type, value, primary: null }] : others };
}

/** Whether the text is a day of the calendar, written as 2031-04-09. */
export const isDate = (text: string) => new Date(`${text}T00:00:00Z`).toJSON()?.slice(0, 10) === text;
