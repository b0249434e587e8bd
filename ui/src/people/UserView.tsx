import { Ellipsis, Pencil, Trash2, UserCheck, UserX } from "lucide-react";
import { Fragment, type ReactNode, useState } from "react";
import {
  Badge,
  Button,
  confirmDanger,
  Field,
  IconButton,
  Menu,
  plural,
  Tabs,
  useLoaded,
} from "../components";
import { formatMoment } from "../data/format";
import { FormDialog, Heading } from "../data/parts";
import { backend, type User } from "../platform";
import {
  changed,
  groupName,
  nameOf,
  OWNER_ID,
  roleName,
  type SectionProps,
  showGroup,
  showUser,
} from "./directory";
import { UserPicker } from "./pickers";
import { contactOf, PROFILE_CONTACTS, PROFILE_TEXTS } from "./profile";
import { UserDialog } from "./UserDialog";
import { ViewAs } from "./ViewAs";

const TABS = [
  { value: "details", label: "Details" },
  { value: "view", label: "View as" },
] as const;

type UserProps = SectionProps & { user: User };

export function UserView({ directory, user }: UserProps) {
  const [tab, setTab] = useState<(typeof TABS)[number]["value"]>("details");
  const [dialog, setDialog] = useState<"edit" | "delete">();
  const close = () => setDialog(undefined);
  const isOwner = user.id === OWNER_ID;

  async function toggleActive() {
    const message =
      "Their tokens and app sessions end at once. You can reactivate them, but not their tokens.";
    if (user.isActive && !(await confirmDanger(`Deactivate ${nameOf(user)}?`, message, "Deactivate"))) return;
    await changed(backend.saveUser({ ...user, isActive: !user.isActive }));
  }

  const badge = isOwner ? <Badge>Owner</Badge> : !user.isActive && <Badge tone="warning">Deactivated</Badge>;
  return (
    <section className="people-detail">
      <Heading title={nameOf(user)} badge={badge} detail={user.userName}>
        <Button icon={Pencil} onClick={() => setDialog("edit")}>
          Edit
        </Button>
        {!isOwner && (
          <Menu
            items={[
              user.isActive
                ? { label: "Deactivate…", icon: UserX, onSelect: toggleActive }
                : { label: "Reactivate", icon: UserCheck, onSelect: toggleActive },
              { label: "Delete…", icon: Trash2, danger: true, onSelect: () => setDialog("delete") },
            ]}
          >
            <IconButton icon={Ellipsis} label="User actions" />
          </Menu>
        )}
      </Heading>
      <Tabs label="About the user" value={tab} tabs={TABS} onChange={setTab}>
        <div className="detail-scroll">
          {tab === "details" ? (
            <Details directory={directory} user={user} />
          ) : (
            <ViewAs key={user.id} user={user} />
          )}
        </div>
      </Tabs>
      {dialog === "edit" && <UserDialog directory={directory} user={user} onClose={close} />}
      {dialog === "delete" && <DeleteDialog user={user} onClose={close} />}
    </section>
  );
}

function Details({ directory, user }: UserProps) {
  const { managerId, profile } = user;
  const manager = useLoaded(async () => (managerId ? backend.readUser(managerId) : null), [managerId]).value;
  const groups = directory.groups.filter((group) => user.groups.some(({ id }) => id === group.id));
  const link = (id: number, text: string, show: (id: number) => void) => (
    <button key={id} type="button" className="text-link" onClick={() => show(id)}>
      {text}
    </button>
  );

  const facts: (readonly [string, ReactNode])[] = [
    ["Role", roleName(directory, user)],
    [
      "Groups",
      groups.length > 0 ? groups.map((group) => link(group.id, groupName(group), showGroup)) : "None",
    ],
    ["Manager", manager && link(manager.id, nameOf(manager), showUser)],
    ...PROFILE_TEXTS.map(({ key, label }) => [label, profile[key]] as const),
    ...PROFILE_CONTACTS.map((contact) => [contact.label, contactOf(profile, contact)] as const),
    ...Object.entries(user.attributes).map(([key, values]) => [key, values.join(", ")] as const),
    ["Id", user.id],
    ["External id", user.externalId],
    ["Changed", formatMoment(user.updatedAt)],
  ];
  return (
    <dl className="people-facts selectable">
      {facts.map(
        ([label, value], index) =>
          value && (
            <Fragment key={index}>
              <dt className="muted">{label}</dt>
              <dd>{value}</dd>
            </Fragment>
          ),
      )}
    </dl>
  );
}

function DeleteDialog({ user, onClose }: { user: User; onClose: () => void }) {
  const [heir, setHeir] = useState<number | null>(null);
  const owned = useLoaded(() => backend.userPossessions(user.id), [user.id]).value;
  return (
    <FormDialog
      title={`Delete ${nameOf(user)}?`}
      description="Their memberships, clients and tokens go too. This cannot be undone."
      action="Delete"
      isDanger
      save={() => backend.deleteUser(user.id, heir)}
      onClose={onClose}
    >
      {owned && owned.datasets + owned.flows > 0 && (
        <Field
          label="New owner"
          hint={`They own ${plural(owned.datasets, "dataset")} and ${plural(owned.flows, "flow")}.`}
        >
          <UserPicker value={heir} onChange={setHeir} />
        </Field>
      )}
    </FormDialog>
  );
}
