import type { Assertion } from "../platform";
import {
  ChoiceField,
  ColumnsField,
  CountField,
  Formula,
  formOf,
  Line,
  type PanelProps,
  RowList,
  type Setting,
  TextField,
} from "./parts";

const BLANK: Assertion = { kind: "NOT_NULL", columns: [], min: null, max: null, expression: "", message: "" };

function withoutUnused({ kind, message, columns, min, max, expression }: Assertion): Assertion {
  const used = kind === "ROW_COUNT" ? { min, max } : kind === "FORMULA" ? { expression } : { columns };
  return { ...BLANK, kind, message, ...used };
}

export function AssertPanel(props: PanelProps<"InlayAssert">) {
  return (
    <RowList
      of={formOf(props).at("checks")}
      noun="check"
      blank={BLANK}
      describe={({ message, expression, columns, kind }) =>
        message || expression || columns.join(", ") || kind
      }
      head={(check) => <ChoiceField of={check.adjusted(withoutUnused).at("kind")} label="Check" hideLabel />}
      body={(check) => (
        <>
          <Subject of={check} />
          <TextField of={check.at("message")} label="Message" placeholder="Shown when the check fails" />
        </>
      )}
    />
  );
}

function Subject({ of }: { of: Setting<Assertion> }) {
  switch (of.at("kind").choice?.value) {
    case "ROW_COUNT":
      return (
        <Line>
          <CountField of={of.at("min")} label="At least" placeholder="0" />
          <CountField of={of.at("max")} label="At most" placeholder="Any number" />
        </Line>
      );
    case "FORMULA":
      return (
        <Formula of={of.at("expression")} label="Formula" hideLabel placeholder="True for every good row" />
      );
    default:
      return <ColumnsField of={of.at("columns")} label="Columns" />;
  }
}
