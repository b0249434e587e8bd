import { Plus, Split } from "lucide-react";
import { useState } from "react";
import { Button, type Column, Segmented } from "../components";
import type { FilterRule, FilterValue } from "../platform";
import {
  ChoiceField,
  ColumnField,
  choiceIn,
  choicesOf,
  Fault,
  Formula,
  findColumn,
  formOf,
  Line,
  OperandField,
  type PanelProps,
  RowList,
  type Setting,
  Switch,
} from "./parts";
import { BLANK_RULE, chainOf, rulesOf } from "./shared/filterGroups";

const NEW_RULE = { ...BLANK_RULE, operator: "EQ" };

const TEXT_OPERATOR = /CONTAINS|_WITH/i;

const MATCHES = [
  { value: "all", label: "All rules" },
  { value: "any", label: "Any rule" },
];

const isFormula = ({ expression, leftField, operator }: FilterRule) =>
  expression.trim() !== "" || (leftField === "" && operator === "");

const valueTypes = () => choicesOf("Metadata", "type");

/** Domo needs a value's type. It follows the column and the operator, unless the user chose another. */
function typedAfterColumn(rule: Setting<FilterRule>, columns: Column[]): Setting<FilterRule> {
  function usualType({ leftField, operator }: FilterRule) {
    const type = findColumn(columns, leftField)?.type;
    if (TEXT_OPERATOR.test(operator)) return "STRING";
    return type && (choiceIn(valueTypes(), type)?.value ?? "STRING");
  }

  return rule.adjusted((next) => {
    const { rightValue } = next;
    const type = usualType(next);
    const isUsual = rightValue && ["", usualType(rule.value)].includes(rightValue.type);
    return isUsual && type ? { ...next, rightValue: { ...rightValue, type } } : next;
  });
}

export function FilterRowsPanel(props: PanelProps<"Filter">) {
  const list = formOf(props).at("filterList");
  const groups = list.value.map((first, index) => rulesOf(first, `${list.path}.${index}`));
  const rules = groups.flat().map(({ rule }) => rule);
  const isPlain = rules.length > 1 && (groups.length === 1 || groups.length === rules.length);
  const addGroup = (
    <Button
      size="small"
      icon={groups.length > 0 ? Split : Plus}
      onClick={() => list.set([...list.value, NEW_RULE])}
    >
      {groups.length > 0 ? "Add alternative" : "Add rule"}
    </Button>
  );

  return (
    <>
      {isPlain && (
        <Segmented
          label="Keep rows that pass"
          value={groups.length === 1 ? "all" : "any"}
          options={MATCHES}
          onChange={(match) => list.set(match === "all" ? chainOf(rules) : rules)}
        />
      )}
      {groups.map((group, index) => (
        <section key={index} className="panel-section" aria-label={`group ${index + 1}`}>
          {index > 0 && <p className="panel-or eyebrow">or</p>}
          <RowList
            of={list
              .shownAs(
                group.map(({ rule }) => rule),
                (rules) => list.value.toSpliced(index, 1, ...chainOf(rules)),
              )
              .reportedAt(`${list.path} group`)}
            pathOf={(place) => group[place]?.path}
            noun="rule"
            blank={NEW_RULE}
            describe={({ leftField, expression }) => expression || leftField}
            head={(rule, place) => <RuleKind of={rule} caption={place === 0 ? "Keep rows where" : "and"} />}
            body={(rule) =>
              isFormula(rule.value) ? (
                <Formula
                  of={rule
                    .shownAs(rule.value, ({ expression }) => ({ ...BLANK_RULE, expression }))
                    .at("expression")}
                  label="Condition"
                  hideLabel
                  placeholder="True for the rows to keep"
                />
              ) : (
                <Comparison of={typedAfterColumn(rule, props.columns)} />
              )
            }
            more={(rule) => rule.value.rightValue && <ValueType of={rule.at("rightValue")} />}
            actions={index === groups.length - 1 && addGroup}
          />
        </section>
      ))}
      <Fault path={list.path} />
      {groups.length === 0 && <div>{addGroup}</div>}
    </>
  );
}

function RuleKind({ of, caption }: { of: Setting<FilterRule>; caption: string }) {
  const [setAside, keep] = useState<FilterRule>();
  function switchTo(kind: "comparison" | "formula") {
    keep(of.value);
    const isWanted = setAside && isFormula(setAside) === (kind === "formula");
    of.set(isWanted ? setAside : kind === "formula" ? BLANK_RULE : NEW_RULE);
  }
  return (
    <div className="panel-caption">
      <span className="truncate">{caption}</span>
      <Switch
        label="Kind of rule"
        value={isFormula(of.value) ? "formula" : "comparison"}
        labels={[
          ["comparison", "Compare"],
          ["formula", "Formula"],
        ]}
        onChange={switchTo}
      />
    </div>
  );
}

function Comparison({ of }: { of: Setting<FilterRule> }) {
  const { rightField, rightValue, rightExpr } = of.value;
  const operator = of.at("operator");
  const operandOf = (name: string) => choiceIn(operator.choices, name)?.operands[1];
  const operand = operandOf(operator.value);

  // Beside a value, `rightExpr` only repeats it.
  const isRepeated = rightValue && (rightValue.value !== "" || rightExpr === "''");
  const shown = { rightField, rightValue: rightValue?.value ?? "", rightExpr: isRepeated ? "" : rightExpr };
  const stored = (next: typeof shown, isValue: boolean): FilterRule => ({
    ...of.value,
    ...next,
    rightValue: isValue ? { value: next.rightValue, type: rightValue?.type ?? "" } : null,
  });
  const trimmed = of.adjusted((next) =>
    operandOf(next.operator) ? next : { ...next, rightField: "", rightValue: null, rightExpr: "" },
  );
  // The operand's label may go on to say how to write it.
  const [label, advice] = operand?.split(", ") ?? [];

  return (
    <>
      <Line>
        <ColumnField of={of.at("leftField")} label="Column" hideLabel />
        <ChoiceField of={trimmed.at("operator")} label="Operator" hideLabel />
      </Line>
      {label && (
        <OperandField
          of={of.shownAs(shown, (next) => stored(next, true))}
          onGive={(next, way) => of.set(stored(next, way === "value"))}
          label={label}
          sources={[
            ["column", "rightField"],
            ["value", "rightValue"],
            ["formula", "rightExpr"],
          ]}
          usual="value"
          valuesOf={advice ? undefined : of.value.leftField}
          placeholder={advice ?? (rightValue?.type === "STRING" ? "empty text" : undefined)}
        />
      )}
    </>
  );
}

function ValueType({ of }: { of: Setting<FilterValue | null> }) {
  const type = of.shownAs(of.value ?? { value: "", type: "" }, (next) => next).at("type");
  return <ChoiceField of={type} label="Read the value as" none="The column's type" choices={valueTypes()} />;
}
