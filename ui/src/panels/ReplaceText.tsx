import type { Replacement } from "../platform";
import {
  ColumnField,
  columnsAbove,
  formOf,
  OperandField,
  type PanelProps,
  RowList,
  type Setting,
  TextField,
  Toggle,
} from "./parts";

const NO_TEXT = { replaceByString: "", replaceFieldByString: "" };

const BLANK: Replacement = {
  ...NO_TEXT,
  inStreamName: "",
  outStreamName: "",
  replaceString: "",
  setEmptyString: true,
  useRegex: false,
  wholeWord: false,
  caseSensitive: false,
};

/** Domo has a flag for replacing with nothing, which the form shows as a blank value. */
const newTextOf = (replacement: Setting<Replacement>) =>
  replacement.shownAs({ ...replacement.value, ...(replacement.value.setEmptyString && NO_TEXT) }, (next) => ({
    ...next,
    setEmptyString: next.replaceByString === "" && next.replaceFieldByString === "",
  }));

export function ReplaceTextPanel(props: PanelProps<"ReplaceString">) {
  const replacements = formOf(props).at("fields");
  const names = replacements.value.map(({ outStreamName }) => outStreamName);
  const columnsAt = columnsAbove(names, props);
  return (
    <RowList
      of={replacements}
      noun="replacement"
      blank={{ ...BLANK, inStreamName: replacements.value.at(-1)?.inStreamName ?? "" }}
      describe={({ inStreamName, replaceString }) => `${inStreamName}: ${replaceString}`}
      head={(replacement, index) => (
        <ColumnField
          of={replacement.at("inStreamName")}
          label="Column"
          hideLabel
          columns={columnsAt(index)}
        />
      )}
      body={(replacement, index) => (
        <>
          <TextField of={replacement.at("replaceString")} label="Find" />
          <div className="panel-wrap">
            <Toggle of={replacement.at("caseSensitive")} label="Match case" />
            <Toggle of={replacement.at("wholeWord")} label="Whole words" />
            <Toggle of={replacement.at("useRegex")} label="Regex" />
          </div>
          <OperandField
            of={newTextOf(replacement)}
            label="Replace with"
            sources={[
              ["column", "replaceFieldByString"],
              ["value", "replaceByString"],
            ]}
            usual="value"
            columns={columnsAt(index)}
            placeholder={replacement.value.useRegex ? "Nothing. $1 is the first group" : "Nothing"}
          />
        </>
      )}
      more={(replacement) => (
        <TextField of={replacement.at("outStreamName")} label="Write to" placeholder="The same column" />
      )}
      usesMore={({ outStreamName }) => outStreamName !== ""}
    />
  );
}
