//! Random tokens and viewer filters, against a model that looks at one row at a time.

use std::cmp::Ordering;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::{Value, json};

use super::Site;

const COLUMNS: [&str; 4] = ["Word", "Whole", "Part", "Day"];
const ROWS: usize = 60;
const CASES: u32 = 100;

const TOKEN_OPERATORS: [&str; 8] = [
    "IN",
    "NOT_IN",
    "EQUALS",
    "NOT_EQUALS",
    "GREATER_THAN",
    "GREATER_THAN_EQUALS_TO",
    "LESS_THAN",
    "LESS_THAN_EQUALS_TO",
];
const TEXT_OPERATORS: [&str; 6] =
    ["CONTAINS", "NOT_CONTAINS", "STARTS_WITH", "NOT_STARTS_WITH", "ENDS_WITH", "NOT_ENDS_WITH"];

type Row = Vec<Value>;

/// The values that a column's cells and filters are drawn from.
fn domain(column: usize) -> Vec<Value> {
    let values = match column {
        0 => json!(["oak", "Oak", "oak tree", "o'ak", "o%", "é"]),
        1 => json!([-3, 0, 2, 9, 10, 100]),
        2 => json!([-1.5, 0.25, 2.0, 9.5, 10.5]),
        _ => json!(["2030-12-31", "2031-01-01", "2031-02-28", "2031-10-01"]),
    };
    values.as_array().unwrap().clone()
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

#[derive(Clone, Debug)]
struct Rule {
    column: usize,
    operator: &'static str,
    values: Vec<Value>,
    /// Whether numbers are sent as text.
    is_quoted: bool,
    /// Which dataset of the dashboard it names.
    dataset: Option<usize>,
}

impl Rule {
    /// `None` is SQL's unknown.
    fn passes(&self, row: &Row) -> Option<bool> {
        if self.values.is_empty() {
            return Some(self.operator == "NOT_IN");
        }
        let cell = Some(&row[self.column]).filter(|cell| !cell.is_null())?;
        let against = |value: &Value| match (cell.as_f64(), value.as_f64()) {
            (Some(cell), Some(value)) => cell.total_cmp(&value),
            _ => text(cell).cmp(&text(value)),
        };
        let any = |test: &dyn Fn(&Value) -> bool| self.values.iter().any(test);
        let passes = match self.operator.trim_start_matches("NOT_") {
            "IN" | "EQUALS" => any(&|value| against(value) == Ordering::Equal),
            "GREATER_THAN" => against(&self.values[0]).is_gt(),
            "GREATER_THAN_EQUALS_TO" => against(&self.values[0]).is_ge(),
            "LESS_THAN" => against(&self.values[0]).is_lt(),
            "LESS_THAN_EQUALS_TO" => against(&self.values[0]).is_le(),
            "BETWEEN" => against(&self.values[0]).is_ge() && against(&self.values[1]).is_le(),
            "CONTAINS" => any(&|value| text(cell).contains(&text(value))),
            "STARTS_WITH" => any(&|value| text(cell).starts_with(&text(value))),
            _ => any(&|value| text(cell).ends_with(&text(value))),
        };
        Some(passes != self.operator.starts_with("NOT_"))
    }

    fn json(&self, dataset_ids: &[String]) -> Value {
        let values =
            self.values.iter().map(|value| if self.is_quoted { json!(text(value)) } else { value.clone() });
        json!({
            "column": COLUMNS[self.column], "operator": self.operator, "values": values.collect::<Value>(),
            "datasourceId": self.dataset.map(|index| &dataset_ids[index]),
        })
    }

    fn sql(&self) -> String {
        let quoted = |value: &Value| {
            value.as_str().map_or(value.to_string(), |text| format!("'{}'", text.replace('\'', "''")))
        };
        let values = self.values.iter().map(quoted).collect::<Vec<_>>().join(", ");
        let test = match self.operator {
            "IN" | "EQUALS" => format!("IN ({values})"),
            "NOT_IN" | "NOT_EQUALS" => format!("NOT IN ({values})"),
            "GREATER_THAN" => format!("> {values}"),
            "GREATER_THAN_EQUALS_TO" => format!(">= {values}"),
            "LESS_THAN" => format!("< {values}"),
            _ => format!("<= {values}"),
        };
        format!("`{}` {test}", COLUMNS[self.column])
    }
}

fn rule(operators: Vec<&'static str>) -> impl Strategy<Value = Rule> + Clone {
    (0..COLUMNS.len(), select(operators)).prop_flat_map(|(column, operator)| {
        let column = if TEXT_OPERATORS.contains(&operator) { 0 } else { column };
        let count = match operator {
            "IN" | "NOT_IN" => 0..=4,
            "BETWEEN" => 2..=2,
            _ if operator.contains("THAN") => 1..=1,
            _ => 1..=3,
        };
        // Whole numbers meet fractions too.
        let values = if column == 1 { [domain(1), domain(2)].concat() } else { domain(column) };
        (vec(select(values), count), any::<bool>(), select(vec![None, None, Some(0), Some(1)])).prop_map(
            move |(values, is_quoted, dataset)| Rule { column, operator, values, is_quoted, dataset },
        )
    })
}

#[derive(Clone, Debug)]
enum Sql {
    Rule(Rule),
    IsNull(usize),
    Not(Box<Sql>),
    Either(Box<Sql>, Box<Sql>),
    Both(Box<Sql>, Box<Sql>),
}

impl Sql {
    fn passes(&self, row: &Row) -> Option<bool> {
        let joined = |left: &Self, right: &Self, decisive: bool| match (left.passes(row), right.passes(row)) {
            (left, right) if left == Some(decisive) || right == Some(decisive) => Some(decisive),
            (left, right) => left.and(right),
        };
        match self {
            Self::Rule(rule) => rule.passes(row),
            Self::IsNull(column) => Some(row[*column].is_null()),
            Self::Not(inner) => inner.passes(row).map(|passes| !passes),
            Self::Either(left, right) => joined(left, right, true),
            Self::Both(left, right) => joined(left, right, false),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Rule(rule) => rule.sql(),
            Self::IsNull(column) => format!("`{}` IS NULL", COLUMNS[*column]),
            Self::Not(inner) => format!("NOT ({})", inner.text()),
            Self::Either(left, right) => format!("({}) OR ({})", left.text(), right.text()),
            Self::Both(left, right) => format!("({}) AND ({})", left.text(), right.text()),
        }
    }
}

fn sql() -> impl Strategy<Value = Sql> {
    let test =
        rule(TOKEN_OPERATORS.into()).prop_filter("SQL has no empty list", |rule| !rule.values.is_empty());
    let leaf = prop_oneof![5 => test.prop_map(Sql::Rule), 1 => (0..COLUMNS.len()).prop_map(Sql::IsNull)];
    leaf.prop_recursive(3, 6, 2, |inner| {
        let boxed = inner.prop_map(Box::new);
        prop_oneof![
            1 => boxed.clone().prop_map(Sql::Not),
            2 => (boxed.clone(), boxed.clone()).prop_map(|(left, right)| Sql::Either(left, right)),
            1 => (boxed.clone(), boxed).prop_map(|(left, right)| Sql::Both(left, right)),
        ]
    })
}

/// Each table differs by its seed, and has nulls in every column but the first, which numbers its rows.
fn table(seed: usize) -> Vec<Row> {
    let cell = |row: usize, column: usize| {
        let values = domain(column);
        let draw = (row + 7 * seed + 1).pow(2) * (column * 31 + 17) / 13 + row;
        values.get(draw % (values.len() + 1)).cloned().unwrap_or_default()
    };
    (0..ROWS).map(|row| (0..COLUMNS.len()).map(|column| cell(row, column)).collect()).collect()
}

#[test]
fn every_route_agrees_with_a_row_by_row_model() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let site = runtime.block_on(Site::start());
    let tables = [table(0), table(1), table(2)];
    let import = |(index, rows): (usize, &Vec<Row>)| {
        let cells = |row: &Row| {
            row.iter().map(|cell| if cell.is_null() { String::new() } else { text(cell) }).collect::<Vec<_>>()
        };
        let lines = rows
            .iter()
            .enumerate()
            .map(|(number, row)| format!("t{index}r{number},{}\n", cells(row).join(",")));
        site.import(&format!("T{index}"), &format!("Id,{}\n{}", COLUMNS.join(","), lines.collect::<String>()))
    };
    let datasets: Vec<_> = tables.iter().enumerate().map(import).collect();
    let ids: Vec<String> = datasets.iter().map(|dataset| dataset.id.clone()).collect();
    let (dashboard, cards) =
        site.dashboard(json!([{ "title": "a", "dataset": "T0" }, { "title": "b", "dataset": "T1" }]));

    // Both policies are the first dataset's.
    let policy_rules =
        [(0, "EQUALS", json!("oak")), (1, "GREATER_THAN", json!(0))].map(|(column, operator, value)| Rule {
            column,
            operator,
            values: vec![value],
            is_quoted: true,
            dataset: None,
        });
    let policy_ids = policy_rules.each_ref().map(|rule| {
        let mut filter = rule.json(&ids);
        filter["not"] = json!(false);
        site.policy(&datasets[0], json!([filter])).id
    });

    let viewer_operators = [&TOKEN_OPERATORS[..], &TEXT_OPERATORS, &["BETWEEN"]].concat();
    let cases = (
        vec(rule(TOKEN_OPERATORS.into()), 0..3),
        vec((sql(), proptest::option::of(0..2_usize)), 0..2),
        proptest::sample::subsequence(vec![0, 1], 0..=2),
        any::<bool>(),
        vec(rule(viewer_operators), 0..3),
    );
    let config = Config { cases: CASES, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let partial_results = std::cell::Cell::new(0);

    let outcome = runner.run(&cases, |(filters, sql_filters, policies, is_redirected, viewer_filters)| {
        let spell = |rules: &[Rule]| rules.iter().map(|rule| rule.json(&ids)).collect::<Value>();
        let spell_sql = |(sql, dataset): &(Sql, Option<usize>)| json!({ "sqlFilter": sql.text(), "datasourceIds": dataset.map(|index| [&ids[index]]) });
        let limits = json!({
            "filters": spell(&filters),
            "sqlFilters": sql_filters.iter().map(spell_sql).collect::<Value>(),
            "policies": policies.iter().map(|&index| policy_ids[index]).collect::<Value>(),
            "datasetRedirects": is_redirected.then(|| json!({ &ids[0]: ids[2] })),
        });
        let (token, pfilters) = (runtime.block_on(site.token(&dashboard, limits)), spell(&viewer_filters));

        for (index, card) in cards.iter().enumerate() {
            let source = if is_redirected && index == 0 { 2 } else { index };
            let is_elsewhere = |dataset: Option<usize>| dataset.is_some_and(|named| named != index);
            let is_seen = |row: &Row| {
                let by_policy = |&policy: &usize| policy_rules[policy].passes(row) == Some(true);
                (index != 0 || policies.is_empty() || policies.iter().any(by_policy))
                    && filters.iter().chain(&viewer_filters).all(|rule| is_elsewhere(rule.dataset) || rule.passes(row) == Some(true))
                    && sql_filters.iter().all(|(sql, dataset)| is_elsewhere(*dataset) || sql.passes(row) == Some(true))
            };
            let seen = (0..ROWS).filter(|&row| is_seen(&tables[source][row]));
            let expected: Vec<String> = seen.map(|row| format!("t{source}r{row}")).collect();
            partial_results.set(partial_results.get() + u32::from((1..ROWS).contains(&expected.len())));

            let form = [("embedToken", token.as_str()), ("card", &card.to_string()), ("pfilters", &pfilters.to_string())];
            prop_assert_eq!(runtime.block_on(site.post("/embed/export", &dashboard, &form)).names(), expected.join(" "));
            let body = json!({ "filters": pfilters, "page": { "limit": 5 } });
            let drawn = runtime.block_on(site.ask(&dashboard, &token, &format!("/cards/{card}"), body)).json();
            prop_assert_eq!(&drawn["rowCount"], &json!(expected.len()));
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(
        partial_results.get() > CASES,
        "too few cases keep some rows and drop others: {partial_results:?}"
    );
}
