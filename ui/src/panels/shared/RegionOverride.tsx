import { Select } from "../../components";
import { SettingField } from "../../designer/panel";
import { TIME_ZONES } from "../../designer/timeZones";
import type { TransformSettings } from "../../platform";
import { Line, type Setting, TextField } from "../parts";

const INHERITED = "As the tile";

const ZONES = [{ value: "", label: INHERITED }, ...TIME_ZONES];

export const hasRegion = ({ settings }: { settings: TransformSettings | null }) =>
  !!(settings?.zoneId || settings?.locale);

/** The zone and locale of one formula or conversion. */
export function RegionOverride({ of }: { of: Setting<TransformSettings | null> }) {
  const region = of.shownAs(of.value ?? { zoneId: "", locale: "" }, (next) => next);
  const zone = region.at("zoneId");
  return (
    <Line widths="3fr 2fr">
      <SettingField path={zone.path} label="Time zone">
        <Select value={zone.value} options={ZONES} onChange={zone.set} />
      </SettingField>
      <TextField of={region.at("locale")} label="Locale" placeholder={INHERITED} />
    </Line>
  );
}
