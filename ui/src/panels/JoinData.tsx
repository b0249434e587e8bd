import { ChoiceField, formOf, More, type PanelProps } from "./parts";
import {
  hasMatchOptions,
  type Join,
  JoinColumns,
  JoinInputs,
  JoinKeys,
  MatchOptions,
} from "./shared/joining";

export function JoinDataPanel(props: PanelProps<"MergeJoin">) {
  const { settings, inputs, tile } = props;
  const form = formOf(props);
  const join = { inputs, of: form.shownAs<Join>(settings, (next) => ({ ...settings, ...next })) };
  const isCross = form.at("joinType").choice?.value === "CROSS";
  const relationship = form.at("relationshipType");
  return (
    <>
      <JoinInputs {...join} tile={tile} />
      <ChoiceField of={form.at("joinType")} label="Join type" />
      {!isCross && <JoinKeys {...join} />}
      <JoinColumns {...join} />
      {!isCross && (
        <More isUsed={hasMatchOptions(settings)} paths={[relationship.path]}>
          <ChoiceField
            of={relationship}
            label="Relationship"
            hint="A warning tells you when the data breaks it."
          />
          <MatchOptions {...join} />
        </More>
      )}
    </>
  );
}
