/** Domo stores "all of these" as a chain, with each rule nested in the one before. The form shows it flat. */

import type { FilterRule } from "../../platform";

/** JSON readers refuse deep nesting, so rules past this many stand side by side at the chain's end. */
const LONGEST_CHAIN = 32;

export const BLANK_RULE: FilterRule = {
  expression: "",
  leftField: "",
  operator: "",
  rightField: "",
  rightValue: null,
  rightExpr: "",
  andFilterList: [],
};

/** A group's rules in the engine's order, each with the path at which it is stored. */
export const rulesOf = (rule: FilterRule, path: string): { rule: FilterRule; path: string }[] => [
  { rule: { ...rule, andFilterList: [] }, path },
  ...rule.andFilterList.flatMap((next, index) => rulesOf(next, `${path}.andFilterList.${index}`)),
];

/** The entry of `filterList` that holds these rules, or none if there are none. */
export const chainOf = (rules: FilterRule[]): FilterRule[] =>
  rules
    .slice(0, LONGEST_CHAIN)
    .reduceRight((rest, rule) => [{ ...rule, andFilterList: rest }], rules.slice(LONGEST_CHAIN));
