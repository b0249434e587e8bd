import type { WindowAddition, WindowOperation } from "../platform";
import {
  ChoiceField,
  ColumnField,
  ColumnsField,
  CountField,
  choiceIn,
  choicesOf,
  formOf,
  freeName,
  Line,
  NameField,
  namedAfter,
  type PanelProps,
  RowList,
  Section,
  type Setting,
  TextField,
} from "./parts";

const BLANK: WindowOperation = {
  type: "",
  operationType: "",
  column: "",
  amount: null,
  defaultValue: "",
  preceding: null,
  following: null,
};

const choiceOf = ({ operationType }: WindowOperation) =>
  choiceIn(choicesOf("WindowAction", "operationType"), operationType);

const operandsOf = (operation: WindowOperation) => choiceOf(operation)?.operands ?? [];

function suggestedName({ operation }: WindowAddition): string {
  const [title = ""] = choiceOf(operation)?.label.split(":") ?? [];
  return operation.column ? `${title} of ${operation.column}` : title;
}

export function RankAndWindowPanel(props: PanelProps<"WindowAction">) {
  const form = formOf(props);
  const partitions = form.at("groupRules");
  return (
    <>
      <ColumnsField
        of={partitions.shownAs(
          partitions.value.map(({ column }) => column),
          (names) => names.map((column) => ({ column })),
        )}
        label="Start again for each"
        placeholder="Nothing: all rows together"
      />
      <Section title="Order">
        <RowList
          of={form.at("orderRules")}
          noun="order"
          blank={{ column: "", ascending: true }}
          describe={({ column }) => column}
          head={(rule) => (
            <Line widths="1fr 116px">
              <ColumnField of={rule.at("column")} label="Order by" hideLabel />
              <ChoiceField
                of={rule
                  .at("ascending")
                  .shownAs<string>(
                    rule.value.ascending === false ? "DESCENDING" : "ASCENDING",
                    (direction) => direction === "ASCENDING",
                  )}
                label="Direction"
                hideLabel
                choices={choicesOf("Order", "orderType")}
              />
            </Line>
          )}
        />
      </Section>
      <Section title="New columns">
        <RowList
          of={form.at("additions")}
          noun="function"
          blank={{
            name: freeName(
              "Rank",
              props.settings.additions.map(({ name }) => name),
            ),
            operation: { ...BLANK, operationType: "RANK" },
          }}
          describe={({ name }) => name}
          head={(addition) => <NameField of={addition.at("name")} />}
          body={(addition) => <Operation of={namedAfter(addition, "name", suggestedName).at("operation")} />}
        />
      </Section>
    </>
  );
}

function Operation({ of }: { of: Setting<WindowOperation> }) {
  const operands = operandsOf(of.value);
  const [column, second = "", third = ""] = operands;
  // Numbers that were given for another kind of function would mean something else.
  const kind = of.adjusted((next) =>
    operandsOf(next).join() === operands.join()
      ? next
      : {
          ...BLANK,
          operationType: next.operationType,
          column: operandsOf(next).length > 0 ? next.column : "",
        },
  );
  const isOffset = ["LAG", "LEAD"].includes(of.at("operationType").choice?.value ?? "");
  return (
    <>
      <Line widths={column ? undefined : "1fr"}>
        <ChoiceField of={kind.at("operationType")} label="Function" hideLabel />
        {column && <ColumnField of={of.at("column")} label={column} hideLabel />}
      </Line>
      {column && isOffset && (
        <Line>
          <CountField of={of.at("amount")} label={second} placeholder="1" />
          <TextField of={of.at("defaultValue")} label={third} placeholder="null" />
        </Line>
      )}
      {column && !isOffset && (
        <Line>
          <CountField of={of.at("preceding")} label={second} placeholder="All" />
          <CountField
            of={of.at("following")}
            label={third}
            placeholder="All"
            hint="For a running total, take all rows before and 0 after."
          />
        </Line>
      )}
    </>
  );
}
