//! A small planner that runs any formula over one table, and the table's reader.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, AsArray, Int64Array, RecordBatch, RecordBatchOptions, StringViewArray, UInt32Array,
    make_comparator,
};
use arrow::compute::{SortOptions, take};
use arrow::datatypes::{Field, Schema};
use datafusion_physical_expr::aggregate::{AggregateExprBuilder, AggregateFunctionExpr};
use datafusion_physical_expr::expressions::Column;
use inlay_formula::syntax::quote_text;
use inlay_formula::{
    Aggregate, Context, Expr, Formula, Role, Scope, ScopeColumn, Type, Window, convert, group_key, parse,
};

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..")
}

/// The setting that the manual's examples assume.
pub fn context() -> Context {
    Context {
        now: "2031-04-09T08:15:00Z".parse().unwrap(),
        action_id: Some("formula-1".into()),
        action_name: Some("Add Formula".into()),
        flow_id: Some(12),
        flow_name: Some("Sales".into()),
        execution_id: Some(7),
        ..Context::default()
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    pub scope: Scope,
    pub columns: Vec<ArrayRef>,
    pub rows: usize,
}

impl Table {
    pub fn empty(rows: usize) -> Table {
        Table { scope: Scope::default(), columns: Vec::new(), rows }
    }

    pub fn with(mut self, name: &str, column: ArrayRef) -> Table {
        self.push(name, column);
        self
    }

    fn push(&mut self, name: &str, column: ArrayRef) -> Expr {
        let ty = Type::from_arrow(column.data_type()).unwrap();
        self.scope.push(ScopeColumn { table: None, name: name.to_owned(), ty });
        self.columns.push(column);
        Expr::slot(self.columns.len() - 1)
    }

    /// Empty cells are NULL, and a column takes the first type that all its cells are written as.
    pub fn from_csv(text: &str, context: &Context) -> Table {
        let lines: Vec<Vec<String>> = text.lines().map(cells).collect();
        (0..lines[0].len()).fold(Table::empty(lines.len() - 1), |table, index| {
            let cells: StringViewArray =
                lines[1..].iter().map(|line| Some(&line[index]).filter(|cell| !cell.is_empty())).collect();
            let all = |test: fn(&str) -> bool| cells.iter().flatten().all(test);
            let ty = match () {
                _ if all(|cell| cell.parse::<i64>().is_ok()) => Type::Long,
                _ if all(|cell| cell.parse::<f64>().is_ok()) => Type::Double,
                _ if all(|cell| cell.len() == 10 && starts_with_date(cell)) => Type::Date,
                _ if all(starts_with_date) => Type::DateTime,
                _ => Type::String,
            };
            let cells: ArrayRef = Arc::new(cells);
            table.with(&lines[0][index], convert(&cells, ty, context).unwrap_or(cells))
        })
    }

    pub fn batch(&self) -> RecordBatch {
        let options = RecordBatchOptions::new().with_row_count(Some(self.rows));
        RecordBatch::try_new_with_options(schema_of(&self.columns), self.columns.clone(), &options).unwrap()
    }

    pub fn evaluate(&self, source: &str, context: &Context) -> Outcome<ArrayRef> {
        self.evaluate_tree(parse(source)?, context)
    }

    /// One value for each row, or one in all for an aggregate.
    pub fn evaluate_tree(&self, mut expr: Expr, context: &Context) -> Outcome<ArrayRef> {
        let is_grouped = has_aggregate(&expr);
        let mut lifted = if is_grouped { Table::empty(1) } else { self.clone() };
        self.lift(&mut expr, &mut lifted, context)?;
        Ok(Formula::bind(&expr, &lifted.scope, context)?.evaluate(&lifted.batch())?)
    }

    fn lift(&self, expr: &mut Expr, lifted: &mut Table, context: &Context) -> Outcome<()> {
        let column = match expr.role() {
            Role::Row => {
                return expr
                    .children_mut()
                    .into_iter()
                    .try_for_each(|child| self.lift(child, lifted, context));
            }
            Role::RowNumber => self.row_numbers(),
            Role::Window => self.window(&Window::bind(expr, &self.scope, context)?)?,
            Role::Aggregate => {
                let (function, arguments) = self.aggregate(&Aggregate::bind(expr, &self.scope, context)?)?;
                // The later rows come first, to show that the order of partial states does not matter.
                let mut whole = function.create_accumulator()?;
                for rows in [self.rows / 2..self.rows, 0..self.rows / 2] {
                    let mut part = function.create_accumulator()?;
                    part.update_batch(
                        &arguments
                            .iter()
                            .map(|column| column.slice(rows.start, rows.len()))
                            .collect::<Vec<_>>(),
                    )?;
                    whole.merge_batch(
                        &part.state()?.iter().map(|state| state.to_array()).collect::<Result<Vec<_>, _>>()?,
                    )?;
                }
                whole.evaluate()?.to_array()?
            }
        };
        *expr = lifted.push("", column);
        Ok(())
    }

    fn row_numbers(&self) -> ArrayRef {
        Arc::new(Int64Array::from_iter_values(1..=self.rows as i64))
    }

    fn evaluate_all<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> Outcome<Vec<ArrayRef>> {
        Ok(formulas.into_iter().map(|formula| formula.evaluate(&self.batch())).collect::<Result<_, _>>()?)
    }

    /// The aggregate as DataFusion sees it, and its arguments.
    pub fn aggregate(&self, aggregate: &Aggregate) -> Outcome<(AggregateFunctionExpr, Vec<ArrayRef>)> {
        let mut arguments = self.evaluate_all(aggregate.arguments())?;
        arguments.extend(aggregate.depends_on_order().then(|| self.row_numbers()));
        let columns =
            (0..arguments.len()).map(|index| Arc::new(Column::new(&index.to_string(), index)) as _).collect();
        let builder = AggregateExprBuilder::new(aggregate.udaf(), columns)
            .schema(schema_of(&arguments))
            .alias("result");
        Ok((builder.build()?, arguments))
    }

    fn window(&self, window: &Window) -> Outcome<ArrayRef> {
        let partition_keys = self.evaluate_all(window.partition_by())?;
        let order_keys = self.evaluate_all(window.order_by().iter().map(|(key, _)| key))?;
        let by_partition = comparator(&partition_keys, std::iter::repeat(SortOptions::default()));
        let by_order = comparator(&order_keys, window.order_by().iter().map(|(_, options)| *options));
        let mut rows: Vec<u32> = (0..self.rows as u32).collect();
        rows.sort_by(|&a, &b| by_partition(a, b).then(by_order(a, b)));

        let mut end = 0;
        let partitions = rows.chunk_by(|&a, &b| by_partition(a, b).is_eq()).map(|rows| {
            end += rows.len();
            end - rows.len()..end
        });
        let sorted =
            |columns: &[ArrayRef]| columns.iter().map(|column| pick(column, &rows)).collect::<Vec<_>>();
        let arguments = sorted(&self.evaluate_all(window.arguments())?);
        let results = window.evaluate(&arguments, &sorted(&order_keys), &partitions.collect::<Vec<_>>())?;
        assert_eq!(results.data_type(), &window.ty().arrow());
        let mut places = vec![0; self.rows];
        rows.iter().zip(0..).for_each(|(&row, place)| places[row as usize] = place);
        Ok(pick(&results, &places))
    }

    pub fn subset(&self, rows: &[u32]) -> Table {
        Table {
            columns: self.columns.iter().map(|column| pick(column, rows)).collect(),
            rows: rows.len(),
            ..self.clone()
        }
    }

    /// The results as the manual shows them.
    #[track_caller]
    pub fn show(&self, source: &str) -> String {
        shown(&self.evaluate(source, &context()).unwrap_or_else(|error| panic!("{source}: {error}")))
            .join(", ")
    }
}

pub fn pick(column: &ArrayRef, rows: &[u32]) -> ArrayRef {
    take(column, &UInt32Array::from(rows.to_vec()), None).unwrap()
}

pub fn texts(array: &ArrayRef) -> Vec<Option<String>> {
    array.to_data().validate_full().unwrap();
    convert(array, Type::String, &context())
        .unwrap()
        .as_string_view()
        .iter()
        .map(|text| text.map(str::to_owned))
        .collect()
}

pub fn shown(array: &ArrayRef) -> Vec<String> {
    let is_text = array.as_string_view_opt().is_some();
    let show = |text: Option<String>| {
        text.map_or("NULL".to_owned(), |text| if is_text { quote_text(&text) } else { text })
    };
    texts(array).into_iter().map(show).collect()
}

/// Runs a test on a thread with the stack that the crate asks for.
pub fn with_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(inlay_formula::STACK_BYTES).spawn(test).unwrap().join().unwrap();
}

fn has_aggregate(expr: &Expr) -> bool {
    expr.role() == Role::Aggregate || expr.children().into_iter().any(has_aggregate)
}

fn schema_of(columns: &[ArrayRef]) -> Arc<Schema> {
    let field =
        |(index, column): (usize, &ArrayRef)| Field::new(index.to_string(), column.data_type().clone(), true);
    Arc::new(Schema::new(columns.iter().enumerate().map(field).collect::<Vec<_>>()))
}

fn comparator(
    keys: &[ArrayRef],
    options: impl Iterator<Item = SortOptions>,
) -> impl Fn(u32, u32) -> Ordering {
    let each: Vec<_> = keys
        .iter()
        .map(group_key)
        .zip(options)
        .map(|(key, options)| make_comparator(&key, &key, options).unwrap())
        .collect();
    move |a, b| {
        each.iter().fold(Ordering::Equal, |order, compare| order.then(compare(a as usize, b as usize)))
    }
}

fn starts_with_date(cell: &str) -> bool {
    cell.get(..10).is_some_and(|start| start.parse::<chrono::NaiveDate>().is_ok())
}

fn cells(line: &str) -> Vec<String> {
    let (mut cells, mut is_quoted) = (vec![String::new()], false);
    let mut letters = line.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '"' if !(is_quoted && letters.next_if_eq(&'"').is_some()) => is_quoted = !is_quoted,
            ',' if !is_quoted => cells.push(String::new()),
            _ => cells.last_mut().unwrap().push(letter),
        }
    }
    cells
}
