import { formOf, More, type PanelProps, Section } from "./parts";
import {
  hasMatchOptions,
  type Join,
  JoinColumns,
  JoinInputs,
  JoinKeys,
  MatchOptions,
} from "./shared/joining";
import { OptionalOutput } from "./shared/OptionalOutput";

const OUTPUTS = [
  { key: "innerTable", label: "Matched rows", usualName: "Matched" },
  { key: "leftAntiTable", label: "Unmatched left", usualName: "Left only" },
  { key: "rightAntiTable", label: "Unmatched right", usualName: "Right only" },
] as const;

export function SplitJoinPanel(props: PanelProps<"SplitJoin">) {
  const { settings, inputs, tile } = props;
  const form = formOf(props);
  const join = { inputs, of: form.shownAs<Join>(settings, (next) => ({ ...settings, ...next })) };
  // The engine reads no names at all as the three usual ones.
  const isUnnamed = OUTPUTS.every(({ key }) => settings[key] === "");
  const usualNames = Object.fromEntries(OUTPUTS.map(({ key, usualName }) => [key, usualName]));
  const named = form.shownAs(isUnnamed ? { ...settings, ...usualNames } : settings, (next) => next);
  const isLast = OUTPUTS.filter(({ key }) => named.value[key] !== "").length === 1;
  return (
    <>
      <JoinInputs {...join} tile={tile} />
      <JoinKeys {...join} />
      {named.value.innerTable !== "" && <JoinColumns {...join} />}
      <Section title="Outputs">
        {OUTPUTS.map(({ key, ...output }) => (
          <OptionalOutput key={key} of={named.at(key)} isRequired={isLast} {...output} />
        ))}
      </Section>
      <More isUsed={hasMatchOptions(settings)}>
        <MatchOptions {...join} />
      </More>
    </>
  );
}
