import { Plus } from "lucide-react";
import { useState } from "react";
import { Badge, Button, formatCount, IconButton, ListItem, SearchInput } from "../components";
import { usePolled } from "../data/polling";
import { backend, type User } from "../platform";
import { nameOf, roleName, type SectionProps, showUser, usePeople } from "./directory";
import { UserDialog } from "./UserDialog";
import { UserView } from "./UserView";

const PAGE = 100;

/** The users of a search or a group, a page more each time that `more` is pressed. */
export function useUsers(search: string, group: number | null) {
  const [limit, setLimit] = useState(PAGE);
  const { value } = usePolled(() => backend.findUsers(search, group, limit), [search, group, limit]);
  const rest = value ? value.total - value.users.length : 0;
  const more = rest > 0 && (
    <Button variant="quiet" size="small" onClick={() => setLimit(limit + PAGE)}>
      Show more of {formatCount(rest)}
    </Button>
  );
  return { users: value?.users, more };
}

export function Avatar({ user }: { user: User }) {
  const words = nameOf(user)
    .replace(/@.*/, "")
    .split(/[\s._-]+/, 2);
  return (
    <span className="people-avatar" aria-hidden>
      {words.map((word) => [...word][0]).join("")}
    </span>
  );
}

export function Users({ directory }: SectionProps) {
  const [search, setSearch] = useState("");
  const [added, setAdded] = useState<User>();
  const { users, more } = useUsers(search.trim(), null);
  const id = usePeople(({ user }) => user);
  const named = usePolled(async () => (id ? backend.readUser(id) : null), [id]).value;
  const chosen = named ?? users?.[0];

  return (
    <div className="people-split">
      <div className="people-list">
        <div className="row">
          <SearchInput className="grow" label="Search users" value={search} onChange={setSearch} />
          <IconButton
            icon={Plus}
            label="New user"
            onClick={async () => setAdded(await backend.blankUser())}
          />
        </div>
        <nav aria-label="User list">
          {users?.map((user) => (
            <ListItem
              key={user.id}
              icon={<Avatar user={user} />}
              title={nameOf(user)}
              detail={roleName(directory, user)}
              trailing={!user.isActive && <Badge tone="warning">Deactivated</Badge>}
              selected={user.id === chosen?.id}
              onClick={() => showUser(user.id)}
            />
          ))}
          {more}
          {users?.length === 0 && <p className="muted list-note">Nobody has that name.</p>}
        </nav>
      </div>
      {chosen && <UserView directory={directory} user={chosen} />}
      {added && <UserDialog directory={directory} user={added} onClose={() => setAdded(undefined)} />}
    </div>
  );
}
