import { useState } from "react";
import { Field, MultiSelect, Select, TextArea, TextInput } from "../components";
import { FormDialog } from "../data/parts";
import { backend, type User } from "../platform";
import { ATTRIBUTE_TYPES, groupName, nameOf, OWNER_ID, type SectionProps, showUser } from "./directory";
import { UserPicker } from "./pickers";
import { contactOf, isDate, PROFILE_CONTACTS, PROFILE_TEXTS, withContact } from "./profile";

export function UserDialog({
  directory,
  user: opened,
  onClose,
}: SectionProps & { user: User; onClose: () => void }) {
  const [user, setUser] = useState(opened);
  const change = (fields: Partial<User>) => setUser({ ...user, ...fields });
  const { profile } = user;

  async function save() {
    if (profile.hireDate && !isDate(profile.hireDate)) throw new Error("Write the hire date as 2031-04-09.");
    const filled = Object.entries(user.attributes).map(([key, values]) => [key, values.filter(Boolean)]);
    const saved = await backend.saveUser({
      ...user,
      userName: user.userName.trim(),
      attributes: Object.fromEntries(filled),
    });
    showUser(saved.id);
  }

  function setGroups(ids: number[]) {
    const joined = directory.groups.filter(({ id }) => ids.includes(id));
    change({
      groups: joined.map(({ id, name, isDirectory, isActive }) => ({ id, name, isDirectory, isActive })),
    });
  }

  const isNew = user.id === 0;
  return (
    <FormDialog
      title={isNew ? "New user" : `Edit ${nameOf(opened)}`}
      action="Save"
      width={680}
      save={save}
      onClose={onClose}
    >
      <div className="people-form">
        <Field label="Email">
          <TextInput autoFocus value={user.userName} onChange={(userName) => change({ userName })} />
        </Field>
        <Field label="Name">
          <TextInput
            value={user.displayName ?? ""}
            onChange={(name) => change({ displayName: name || null })}
          />
        </Field>
        <Field label="Role">
          <Select
            value={user.roleId}
            options={directory.roles.map(({ id, name }) => ({ value: id, label: name }))}
            disabled={user.id === OWNER_ID}
            onChange={(roleId) => change({ roleId })}
          />
        </Field>
        <Field label="Member of">
          <MultiSelect
            value={user.groups.map(({ id }) => id)}
            options={directory.groups.map((group) => ({ value: group.id, label: groupName(group) }))}
            placeholder="No group"
            empty="There are no groups yet."
            onChange={setGroups}
          />
        </Field>
        <Field label="Manager">
          <UserPicker
            value={user.managerId}
            noneLabel="Nobody"
            onChange={(managerId) => change({ managerId })}
          />
        </Field>
        {PROFILE_TEXTS.map(({ key, label }) => (
          <Field key={key} label={label}>
            <TextInput
              value={profile[key] ?? ""}
              placeholder={key === "hireDate" ? "YYYY-MM-DD" : undefined}
              onChange={(text) => change({ profile: { ...profile, [key]: text || null } })}
            />
          </Field>
        ))}
        {PROFILE_CONTACTS.map((contact) => (
          <Field key={contact.label} label={contact.label}>
            <TextInput
              value={contactOf(profile, contact) ?? ""}
              onChange={(text) => change({ profile: withContact(profile, contact, text) })}
            />
          </Field>
        ))}
        {directory.attributes.map(({ key, type }) => {
          const isList = type.endsWith("_LIST");
          const Input = isList ? TextArea : TextInput;
          const values = Object.hasOwn(user.attributes, key) ? user.attributes[key] : [];
          return (
            <Field
              key={key}
              label={key}
              hint={`${ATTRIBUTE_TYPES[type]}${isList ? ", one on each line" : ""}`}
            >
              <Input
                value={values?.join("\n") ?? ""}
                onChange={(text) => change({ attributes: { ...user.attributes, [key]: text.split("\n") } })}
              />
            </Field>
          );
        })}
      </div>
    </FormDialog>
  );
}
