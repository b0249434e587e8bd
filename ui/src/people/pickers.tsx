/** Controls that choose users and groups, for any page. */

import { useMemo } from "react";
import { type Choice, Field, MultiSelect, Select, useLoaded } from "../components";
import { backend } from "../platform";
import { groupName } from "./directory";

/** No user has this id. */
const NOBODY = 0;

/** Read once for each control, since there may be very many. */
function useUserChoices(): Choice<number>[] | undefined {
  const { value } = useLoaded(backend.userLabels, []);
  return useMemo(
    () =>
      value?.map(({ id, name, userName, isActive }) => ({
        value: id,
        label: name,
        detail: name === userName ? undefined : userName,
        trailing: isActive ? undefined : "Deactivated",
      })),
    [value],
  );
}

interface UserPickerProps {
  /** Needed only outside a `Field`. */
  label?: string;
  value: number | null;
  /** Offers no user as a choice, in these words. */
  noneLabel?: string;
  placeholder?: string;
  onChange: (user: number | null) => void;
}

export function UserPicker({ label, value, noneLabel, placeholder, onChange }: UserPickerProps) {
  const users = useUserChoices();
  const options = useMemo(
    () => (users && noneLabel ? [{ value: NOBODY, label: noneLabel }, ...users] : users),
    [users, noneLabel],
  );
  return (
    <Select
      label={label}
      options={options}
      placeholder={placeholder}
      value={value ?? (noneLabel ? NOBODY : null)}
      onChange={(user) => onChange(user === NOBODY ? null : user)}
    />
  );
}

interface Audience {
  users: number[];
  groups: number[];
}

export function AudiencePicker({
  users,
  groups,
  onChange,
}: Audience & { onChange: (audience: Audience) => void }) {
  const userChoices = useUserChoices();
  const groupChoices = useLoaded(backend.readDirectory, []).value?.groups.map((group) => ({
    value: group.id,
    label: groupName(group),
    detail: group.isDirectory ? "Directory group" : undefined,
  }));
  return (
    <>
      <Field label="Users">
        <MultiSelect
          value={users}
          options={userChoices}
          placeholder="None"
          onChange={(users) => onChange({ users, groups })}
        />
      </Field>
      <Field label="Groups">
        <MultiSelect
          value={groups}
          options={groupChoices}
          placeholder="None"
          empty="There are no groups yet. Make one on the People page."
          onChange={(groups) => onChange({ users, groups })}
        />
      </Field>
    </>
  );
}
