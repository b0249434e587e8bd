import {
  ChevronDown,
  Code,
  Columns2,
  CopyPlus,
  Ellipsis,
  Eye,
  KeyRound,
  Plus,
  Trash2,
  UserRound,
  Users,
} from "lucide-react";
import { useEffect, useState } from "react";
import {
  Button,
  confirmDanger,
  EmptyState,
  Field,
  IconButton,
  Menu,
  messageOf,
  Notice,
  Segmented,
  Spinner,
  TextArea,
  TextInput,
  toast,
} from "../../components";
import { backend, type Content, clipboard, type TokenFacts, type Viewer } from "../../platform";
import { embedIdOf } from "../content";
import { saver } from "../saving";
import { Inspector, TokenDetails } from "./Inspector";
import type { KnownDatasets } from "./limits";
import { addressesOf, preview } from "./previewing";
import { RequestForm } from "./RequestForm";
import { readRequest, spell, unfiltered } from "./request";
import { LANGUAGES, snippet } from "./snippets";
import "./viewers.css";

const MODES = [
  { value: "form", label: "Form" },
  { value: "json", label: "JSON" },
] as const;

const saving = saver<Viewer>(backend.saveViewer);

/** Without `datasets`, the embed is on a real Domo, whose datasets are not known here. */
export function Viewers({ content, datasets }: { content: Content; datasets?: KnownDatasets }) {
  const [viewers, setViewers] = useState<Viewer[]>();
  const [chosenId, choose] = useState<number>();
  const [mode, setMode] = useState<"form" | "json">("form");
  const [outcome, setOutcome] = useState<{
    id: number;
    isBusy?: boolean;
    error?: string;
    token?: TokenFacts;
  }>();
  useEffect(
    () => void saving.saved().then(() => backend.listViewers(content.id).then(setViewers)),
    [content.id],
  );
  if (!viewers) return null;

  const add = async (name: string, request: string) => {
    const added = await backend.saveViewer({ id: 0, contentId: content.id, name, request });
    setViewers((viewers = []) => [...viewers, added]);
    choose(added.id);
  };
  const addBlank = () => add(`Viewer ${viewers.length + 1}`, unfiltered(embedIdOf(content)));

  const viewer = viewers.find(({ id }) => id === chosenId) ?? viewers[0];
  if (!viewer) {
    const action = (
      <Button variant="primary" icon={Plus} onClick={addBlank}>
        Add viewer
      </Button>
    );
    return (
      <EmptyState icon={Users} title="No viewers yet" actions={action}>
        A viewer is a saved request for an embed token: someone's permissions, filters and policies.
      </EmptyState>
    );
  }

  const edit = (changes: Partial<Viewer>) => {
    const edited = { ...viewer, ...changes };
    setViewers(viewers.with(viewers.indexOf(viewer), edited));
    setOutcome(undefined);
    saving.save(edited);
  };

  const remove = async () => {
    if (!(await confirmDanger(`Delete “${viewer.name}”?`, "Its request will be gone for good.", "Delete")))
      return;
    await saving.saved();
    await backend.deleteViewer(viewer.id);
    setViewers(viewers.filter((other) => other !== viewer));
  };

  const show = (...beside: Viewer[]) => {
    const { id } = viewer;
    setOutcome({ id, isBusy: true });
    preview(content, [viewer, ...beside]).then(
      ([token]) => setOutcome({ id, token }),
      (error) => setOutcome({ id, error: messageOf(error) }),
    );
  };

  const copyAs = async (language: keyof typeof LANGUAGES) => {
    await clipboard.write(snippet(language, await addressesOf(content), viewer.request));
    toast(`Copied as ${language}. It reads CLIENT_ID and CLIENT_SECRET from the environment.`);
  };

  const others = viewers.filter((other) => other !== viewer);
  const last = outcome?.id === viewer.id ? outcome : undefined;
  const request = readRequest(viewer.request);
  const entry = request?.authorizations.findIndex(({ token }) => token === embedIdOf(content)) ?? -1;
  const isForm = mode === "form" && request !== undefined && entry >= 0;
  const languages = Object.keys(LANGUAGES) as (keyof typeof LANGUAGES)[];

  return (
    <>
      <div className="embeds-viewer-bar">
        <div className="embeds-viewer-list" role="group" aria-label="Viewers">
          {viewers.map(({ id, name }) => (
            <Button key={id} icon={UserRound} aria-pressed={id === viewer.id} onClick={() => choose(id)}>
              <span className="truncate">{name || "Unnamed"}</span>
            </Button>
          ))}
          <IconButton icon={Plus} label="Add viewer" onClick={addBlank} />
        </div>
        {last?.isBusy && <Spinner label="Fetching the token" />}
        <Menu items={languages.map((label) => ({ label, onSelect: () => copyAs(label) }))}>
          <Button variant="quiet" icon={Code}>
            Copy as
            <ChevronDown aria-hidden />
          </Button>
        </Menu>
        <Menu items={others.map((other) => ({ label: `Beside ${other.name}`, onSelect: () => show(other) }))}>
          <Button icon={Columns2} disabled={others.length === 0 || last?.isBusy}>
            Compare
            <ChevronDown aria-hidden />
          </Button>
        </Menu>
        <Button variant="primary" icon={Eye} disabled={last?.isBusy} onClick={() => show()}>
          Preview
        </Button>
      </div>

      <div className="embeds-columns">
        <div key={viewer.id} className="embeds-request">
          <div className="row embeds-viewer-name">
            <Field label="Name" className="grow">
              <TextInput value={viewer.name} onChange={(name) => edit({ name })} />
            </Field>
            <Segmented label="Edit as" value={mode} options={MODES} onChange={setMode} />
            <Menu
              items={[
                {
                  label: "Duplicate",
                  icon: CopyPlus,
                  onSelect: () => add(`${viewer.name} copy`, viewer.request),
                },
                { label: "Delete…", icon: Trash2, danger: true, onSelect: remove },
              ]}
            >
              <IconButton icon={Ellipsis} label="Viewer actions" />
            </Menu>
          </div>
          {isForm ? (
            <RequestForm
              request={request}
              entry={entry}
              datasets={datasets}
              onChange={(request) => edit({ request: spell(request) })}
            />
          ) : (
            <>
              {mode === "form" && <Notice>The form cannot show this request, so it is here as JSON.</Notice>}
              <TextArea
                label="Request"
                className="embeds-json"
                value={viewer.request}
                onChange={(request) => {
                  setMode("json");
                  edit({ request });
                }}
              />
            </>
          )}
        </div>

        <aside className="embeds-inspector" aria-label="Inspector">
          {last?.error && <Notice tone="error">{last.error}</Notice>}
          {datasets && (
            <Inspector key={viewer.id} content={content} request={viewer.request} datasets={datasets.all} />
          )}
          {!datasets && last?.token && <TokenDetails token={last.token} />}
          {!datasets && !last?.token && (
            <EmptyState icon={KeyRound} title="No token yet">
              Preview fetches one from Domo, and it is then decoded here.
            </EmptyState>
          )}
        </aside>
      </div>
    </>
  );
}
