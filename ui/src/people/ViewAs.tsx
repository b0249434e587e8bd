/** Everything in the workspace, as one user sees it. */

import { AppWindow, Eye, type LucideIcon, Table2, UserX } from "lucide-react";
import { useState } from "react";
import { openAppAs } from "../apps/opening";
import { Button, Dialog, EmptyState, useLoaded } from "../components";
import { Listing, RowActions } from "../data/parts";
import { useDatasets } from "../data/polling";
import { iconOf, KINDS } from "../embeds/content";
import { backend, type Content, type Dataset, type User } from "../platform";
import { nameOf } from "./directory";
import { countSeen, explainSeen, SeenGrid, useSeenRows } from "./seen";

interface RowProps {
  icon: LucideIcon;
  name: string;
  detail: string;
  reason?: string;
  onView: () => unknown;
}

function Row({ icon: Icon, name, detail, reason, onView }: RowProps) {
  return (
    <tr>
      <td>
        <span className="row">
          <Icon aria-hidden />
          {name}
        </span>
      </td>
      <td className="listing-half">
        {detail}
        {reason && <p className="muted small">{reason}</p>}
      </td>
      <RowActions>
        <Button size="small" icon={Eye} aria-label={`View ${name}`} onClick={onView}>
          View
        </Button>
      </RowActions>
    </tr>
  );
}

function DatasetRow({ user, dataset }: { user: User; dataset: Dataset }) {
  const [isOpen, setOpen] = useState(false);
  const { value: seen, error } = useSeenRows(user.id, dataset, isOpen, user.updatedAt);
  return (
    <>
      <Row
        icon={Table2}
        name={dataset.name}
        detail={seen ? countSeen(seen) : ""}
        reason={seen ? explainSeen(seen) : error}
        onView={() => setOpen(true)}
      />
      {isOpen && (
        <Dialog
          title={`${dataset.name}, as ${nameOf(user)} sees it`}
          width={900}
          onClose={() => setOpen(false)}
        >
          <div className="people-seen-dialog">
            <SeenGrid seen={seen} error={error} />
          </div>
        </Dialog>
      )}
    </>
  );
}

export function ViewAs({ user }: { user: User }) {
  const datasets = useDatasets().value;
  const contents = useLoaded(backend.listContent, []).value;
  const apps = useLoaded(backend.listApps, []).value;

  if (!user.isActive) return <EmptyState icon={UserX} title="A deactivated user sees nothing" />;
  if (datasets?.length === 0 && apps?.length === 0) {
    return (
      <EmptyState icon={Eye} title="Nothing to see yet">
        Import a dataset and give it row policies on the Data page. This tab then shows what each user is left
        with.
      </EmptyState>
    );
  }

  const open = async ({ id, title }: Content) =>
    backend.openServedPage(await backend.contentSeenBy(user.id, id), `${title}, as ${nameOf(user)}`);
  const ofKind = (kind: "dashboard" | "card") =>
    contents
      ?.filter(({ definition }) => definition.kind === kind)
      .map((content) => (
        <Row
          key={content.id}
          icon={iconOf(content)}
          name={content.title}
          detail={KINDS[kind].label}
          onView={() => open(content)}
        />
      ));
  return (
    <Listing label="What the user sees" headings={["Name", "What they see", ""]}>
      {datasets?.map((dataset) => (
        <DatasetRow key={dataset.id} user={user} dataset={dataset} />
      ))}
      {ofKind("dashboard")}
      {ofKind("card")}
      {apps?.map(({ id, name }) => (
        <Row key={id} icon={AppWindow} name={name} detail="App" onView={() => openAppAs(id, user.id)} />
      ))}
    </Listing>
  );
}
