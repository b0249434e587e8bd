//! Constructors for formulas that a program makes, so that no text is ever pasted together.

use super::{BinaryOperator, Call, Expr, Frame, FrameBound, FrameUnit, Node, Span, WindowSpec};
use crate::{Type, functions};

impl From<Node> for Expr {
    fn from(node: Node) -> Expr {
        Expr { node, span: Span::default() }
    }
}

impl From<Call> for Expr {
    fn from(call: Call) -> Expr {
        Node::Call(Box::new(call)).into()
    }
}

impl Expr {
    pub fn column(name: impl Into<String>) -> Expr {
        Node::Column { table: None, name: name.into() }.into()
    }

    pub fn slot(index: usize) -> Expr {
        Node::Slot(index).into()
    }

    pub fn text(text: impl Into<String>) -> Expr {
        Node::Text(text.into()).into()
    }

    pub fn long(number: i64) -> Expr {
        Node::Long(number).into()
    }

    pub fn double(number: f64) -> Expr {
        match number {
            f64::INFINITY => Expr::call("INFINITY", Vec::new()),
            f64::NEG_INFINITY => Expr::call("NEGATIVE_INFINITY", Vec::new()),
            _ if number.is_nan() => Expr::call("NAN", Vec::new()),
            _ => Node::Double(format!("{number:?}")).into(),
        }
    }

    pub fn boolean(truth: bool) -> Expr {
        Node::Boolean(truth).into()
    }

    pub fn null() -> Expr {
        Node::Null.into()
    }

    pub fn call(name: &str, arguments: Vec<Expr>) -> Expr {
        Call { name: functions::main_name(name), arguments, ..Call::default() }.into()
    }

    pub fn count_all() -> Expr {
        Call { name: "COUNT".to_owned(), has_star: true, ..Call::default() }.into()
    }

    pub fn cast(value: Expr, ty: Type) -> Expr {
        Node::Cast { value: Box::new(value), ty, digits: None, is_try: false }.into()
    }

    pub fn try_cast(value: Expr, ty: Type) -> Expr {
        Node::Cast { value: Box::new(value), ty, digits: None, is_try: true }.into()
    }

    pub fn binary(operator: BinaryOperator, left: Expr, right: Expr) -> Expr {
        Node::Binary { operator, left: Box::new(left), right: Box::new(right) }.into()
    }

    /// The conditions joined by `AND`; TRUE when there are none.
    pub fn all(conditions: Vec<Expr>) -> Expr {
        Expr::joined(conditions, true, Node::All)
    }

    /// The conditions joined by `OR`; FALSE when there are none.
    pub fn any(conditions: Vec<Expr>) -> Expr {
        Expr::joined(conditions, false, Node::Any)
    }

    fn joined(mut conditions: Vec<Expr>, identity: bool, join: fn(Vec<Expr>) -> Node) -> Expr {
        match conditions.len() {
            0 | 1 => conditions.pop().unwrap_or_else(|| Expr::boolean(identity)),
            _ => join(conditions).into(),
        }
    }

    /// Logical `NOT`.
    pub fn negation(condition: Expr) -> Expr {
        Node::Not(Box::new(condition)).into()
    }

    pub fn is_null(value: Expr) -> Expr {
        Node::Is { value: Box::new(value), truth: None }.into()
    }

    pub fn in_list(value: Expr, list: Vec<Expr>) -> Expr {
        if list.is_empty() { Expr::boolean(false) } else { Node::In { value: Box::new(value), list }.into() }
    }

    pub fn case(subject: Option<Expr>, branches: Vec<(Expr, Expr)>, otherwise: Option<Expr>) -> Expr {
        if branches.is_empty() {
            return otherwise.unwrap_or_else(Expr::null);
        }
        Node::Case { subject: subject.map(Box::new), branches, otherwise: otherwise.map(Box::new) }.into()
    }

    pub fn interval(amount: Expr, unit: &str) -> Expr {
        Node::Interval { amount: Box::new(amount), unit: unit.to_ascii_uppercase() }.into()
    }

    /// Adds `OVER (…)` to a call. Any other formula comes back unchanged.
    pub fn over(mut call: Expr, window: WindowSpec) -> Expr {
        if let Node::Call(call) = &mut call.node {
            call.over = Some(window);
        }
        call
    }

    /// The DATETIME that `text` spells in a pattern of Java's `DateTimeFormatter`.
    pub fn java_date(text: Expr, pattern: &str) -> Expr {
        Expr::call("JAVA_DATE", vec![text, Expr::text(pattern)])
    }

    /// A date or timestamp written in a pattern of Java's `DateTimeFormatter`.
    pub fn java_date_text(value: Expr, pattern: &str) -> Expr {
        Expr::call("JAVA_DATE_TEXT", vec![value, Expr::text(pattern)])
    }
}

impl Frame {
    /// A frame of rows around the current one. `None` is unbounded.
    pub fn rows(preceding: Option<u64>, following: Option<u64>) -> Frame {
        let bound = |rows: Option<u64>, side: fn(Box<Expr>) -> FrameBound| match rows {
            None => FrameBound::Unbounded,
            Some(0) => FrameBound::CurrentRow,
            Some(rows) => side(Box::new(Expr::long(i64::try_from(rows).unwrap_or(i64::MAX)))),
        };
        let (start, end) = (bound(preceding, FrameBound::Preceding), bound(following, FrameBound::Following));
        Frame { unit: FrameUnit::Rows, start, end }
    }
}
