/** The parts that the settings of a tile and of a whole flow share. */

import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { Field, Select, TextInput } from "../../components";
import type { Edit, Problem, Region } from "../../platform";
import { focusCanvas } from "../canvas/view";
import { useTab } from "../tab";
import { TIME_ZONES } from "../timeZones";
import { useDraft } from "../useDraft";

interface NameHeaderProps {
  icon: ReactNode;
  label: string;
  /** Unique in the flow. */
  field: string;
  name: string;
  caption: string;
  toEdit: (name: string) => Edit;
  children?: ReactNode;
}

export function NameHeader({ icon, label, field, name, caption, toEdit, children }: NameHeaderProps) {
  const tab = useTab();
  const [draft, type] = useDraft(field, name, toEdit);
  return (
    <header className="inspector-header">
      {icon}
      <div className="grow">
        <TextInput
          label={label}
          className="inspector-name"
          value={draft}
          onChange={type}
          onKeyDown={({ key }) => key === "Enter" && focusCanvas()}
          // A name that is blank, or that a query could not tell from another, is not stored.
          onBlur={() => draft !== name && tab.setState(({ revision }) => ({ revision: revision + 1 }))}
        />
        <p className="muted small truncate">{caption}</p>
      </div>
      {children}
    </header>
  );
}

export function Fold({ title, open, children }: { title: string; open?: boolean; children: ReactNode }) {
  return (
    <details className="fold" ref={(element) => void (open && element?.setAttribute("open", ""))}>
      <summary>
        <ChevronRight aria-hidden />
        {title}
      </summary>
      <div className="stack">{children}</div>
    </details>
  );
}

const TILE_ZONES = [{ value: "", label: "As the flow" }, ...TIME_ZONES];
const FLOW_ZONES = TIME_ZONES.map((zone) => (zone.value === "UTC" ? { ...zone, value: "" } : zone));

interface RegionFieldsProps {
  /** Null for the flow's own. */
  tile: string | null;
  region: Region;
  problems: Problem[];
}

export function RegionFields({ tile, region, problems }: RegionFieldsProps) {
  const faultAt = (path: string) => problems.find(({ field }) => field === path)?.message;
  const [draft, type] = useDraft(`${tile} region`, region, (region) => ({ edit: "setRegion", tile, region }));

  return (
    <div className="inspector-pair">
      <Field label="Time zone" error={faultAt("settings.zoneId")}>
        <Select
          value={draft.zone}
          options={tile ? TILE_ZONES : FLOW_ZONES}
          onChange={(zone) => type({ ...draft, zone })}
        />
      </Field>
      <Field label="Locale" error={faultAt("settings.locale")}>
        <TextInput
          value={draft.locale}
          placeholder={tile ? "As the flow" : "en-US"}
          onChange={(locale) => type({ ...draft, locale })}
        />
      </Field>
    </div>
  );
}
