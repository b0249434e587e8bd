import { FolderSync, Pencil, Plus, Trash2, UsersRound, X } from "lucide-react";
import { useState } from "react";
import {
  Badge,
  Button,
  confirmDanger,
  EmptyState,
  Field,
  IconButton,
  ListItem,
  Notice,
  plural,
  SearchInput,
  TextArea,
  TextInput,
} from "../components";
import { FormDialog, Heading, Listing, RowActions } from "../data/parts";
import { backend, type Group } from "../platform";
import { changed, groupName, nameOf, type SectionProps, showGroup, showUser, usePeople } from "./directory";
import { UserPicker } from "./pickers";
import { Avatar, useUsers } from "./Users";

const MOST_LISTED = 300;

export function Groups({ directory: { groups } }: SectionProps) {
  const [search, setSearch] = useState("");
  const [isAdding, setAdding] = useState(false);
  const id = usePeople(({ group }) => group);
  const found = groups.filter((group) =>
    `${group.name}\n${groupName(group)}`.toLowerCase().includes(search.toLowerCase()),
  );
  const chosen = groups.find((group) => group.id === id) ?? groups[0];
  const addButton = (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      New group
    </Button>
  );

  return (
    <div className="people-split">
      {chosen ? (
        <>
          <div className="people-list">
            <div className="row">
              <SearchInput className="grow" label="Search groups" value={search} onChange={setSearch} />
              <IconButton icon={Plus} label="New group" onClick={() => setAdding(true)} />
            </div>
            <nav aria-label="Group list">
              {found.slice(0, MOST_LISTED).map((group) => (
                <ListItem
                  key={group.id}
                  icon={group.isDirectory ? <FolderSync aria-hidden /> : <UsersRound aria-hidden />}
                  title={groupName(group)}
                  detail={plural(group.memberCount, "member")}
                  selected={group === chosen}
                  onClick={() => showGroup(group.id)}
                />
              ))}
              {found.length === 0 && <p className="muted list-note">No group has that name.</p>}
              {found.length > MOST_LISTED && <p className="muted list-note">Search to find the others.</p>}
            </nav>
          </div>
          <GroupView key={chosen.id} group={chosen} />
        </>
      ) : (
        <EmptyState icon={UsersRound} title="No groups yet" actions={addButton}>
          A row policy can give a whole group its rows. Make one here, or let an identity provider send its
          own.
        </EmptyState>
      )}
      {isAdding && <GroupDialog onClose={() => setAdding(false)} />}
    </div>
  );
}

function GroupView({ group }: { group: Group }) {
  const [isEditing, setEditing] = useState(false);
  const { users, more } = useUsers("", group.id);
  const setMember = (user: number, isMember: boolean) =>
    changed(backend.setMembership(group.id, user, isMember));

  async function remove() {
    const message = "Its members stay, but lose the rows that policies gave the group.";
    if (await confirmDanger(`Delete “${groupName(group)}”?`, message, "Delete"))
      await changed(backend.deleteGroup(group.id));
  }

  const badges = (
    <>
      {group.isDirectory && <Badge>Directory group</Badge>}
      {!group.isActive && <Badge tone="warning">Inactive</Badge>}
    </>
  );
  return (
    <section className="people-detail">
      <Heading
        title={groupName(group)}
        badge={badges}
        detail={[group.description, `Id ${group.id}`].filter(Boolean).join(" · ")}
      >
        <Button icon={Pencil} onClick={() => setEditing(true)}>
          Edit
        </Button>
        <IconButton icon={Trash2} label="Delete group" onClick={remove} />
      </Heading>
      <div className="detail-scroll">
        {group.isDirectory && (
          <Notice>
            An identity provider manages this group as “{group.name}”, and may undo changes to its members.
          </Notice>
        )}
        <div className="people-narrow">
          <UserPicker
            label="Add a member"
            placeholder="Add a member…"
            value={null}
            onChange={(user) => user && setMember(user, true)}
          />
        </div>
        {users && users.length > 0 && (
          <Listing label="Members" headings={["Member", "Email", ""]}>
            {users.map((user) => (
              <tr key={user.id}>
                <td>
                  <button type="button" className="row text-link" onClick={() => showUser(user.id)}>
                    <Avatar user={user} />
                    {nameOf(user)}
                  </button>
                </td>
                <td>{user.userName}</td>
                <RowActions>
                  <IconButton
                    icon={X}
                    size="small"
                    label={`Remove ${nameOf(user)}`}
                    onClick={() => setMember(user.id, false)}
                  />
                </RowActions>
              </tr>
            ))}
          </Listing>
        )}
        {more}
      </div>
      {isEditing && <GroupDialog group={group} onClose={() => setEditing(false)} />}
    </section>
  );
}

function GroupDialog({ group, onClose }: { group?: Group; onClose: () => void }) {
  const [name, setName] = useState(group ? groupName(group) : "");
  const [description, setDescription] = useState(group?.description ?? "");
  const save = async () =>
    showGroup((await backend.saveGroup(group?.id ?? null, name.trim(), description.trim() || null)).id);
  return (
    <FormDialog title={group ? "Edit group" : "New group"} action="Save" save={save} onClose={onClose}>
      <Field label="Name">
        <TextInput value={name} onChange={setName} />
      </Field>
      <Field label="Description">
        <TextArea value={description} onChange={setDescription} />
      </Field>
    </FormDialog>
  );
}
