//! The syntax tree of a formula.

use super::{Query, Span};
use crate::Type;
use crate::functions::{self, Body};

#[derive(Debug, Clone)]
pub struct Expr {
    pub node: Node,
    pub span: Span,
}

/// Two formulas are equal wherever they were written.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

/// Negated forms such as `NOT IN` and `IS NOT NULL` are a `Not` around the plain form.
#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    Null,
    Boolean(bool),
    Long(i64),
    /// Kept as digits, so that `DECIMAL(0.1234567890123456789)` loses none.
    Double(String),
    /// A whole number too large for a LONG.
    Decimal(String),
    Text(String),
    Column {
        table: Option<String>,
        name: String,
    },
    /// The scope's column at this index. Planners make these; the parser never does.
    Slot(usize),
    /// `@1` in a template.
    Placeholder(usize),
    /// The name includes its `@@`.
    Variable(String),
    /// A bare word among a call's arguments, such as the unit of `DATEDIFF`.
    Keyword(&'static str),
    Negative(Box<Expr>),
    Positive(Box<Expr>),
    Not(Box<Expr>),
    Binary {
        operator: BinaryOperator,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `LIKE` or `ILIKE` with an `ESCAPE` clause, whose text may be empty.
    EscapedLike {
        operator: BinaryOperator,
        left: Box<Expr>,
        right: Box<Expr>,
        escape: Option<char>,
    },
    /// Operands joined by `AND`.
    All(Vec<Expr>),
    /// Operands joined by `OR`.
    Any(Vec<Expr>),
    /// `IS NULL` when `truth` is absent, else `IS TRUE` or `IS FALSE`.
    Is {
        value: Box<Expr>,
        truth: Option<bool>,
    },
    In {
        value: Box<Expr>,
        list: Vec<Expr>,
    },
    Between {
        value: Box<Expr>,
        low: Box<Expr>,
        high: Box<Expr>,
    },
    Case {
        subject: Option<Box<Expr>>,
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    /// `digits` is the precision and scale of `DECIMAL(p, s)`.
    Cast {
        value: Box<Expr>,
        ty: Type,
        digits: Option<(u8, u8)>,
        is_try: bool,
    },
    Interval {
        amount: Box<Expr>,
        unit: String,
    },
    Call(Box<Call>),
    Subquery(Box<Query>),
    Exists(Box<Query>),
    InSubquery {
        value: Box<Expr>,
        query: Box<Query>,
        negated: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum BinaryOperator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    NullSafeEqual,
    Like,
    LikeIgnoringCase,
    Regexp,
    RegexpIgnoringCase,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Concat,
    Xor,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Call {
    /// The function's main name, whichever alias was written.
    pub name: String,
    pub arguments: Vec<Expr>,
    /// `COUNT(*)`.
    pub has_star: bool,
    pub is_distinct: bool,
    pub ignores_nulls: bool,
    /// `GROUP_CONCAT(… ORDER BY … SEPARATOR …)`.
    pub order_by: Vec<OrderKey>,
    pub separator: Option<Expr>,
    pub over: Option<WindowSpec>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct OrderKey {
    pub expr: Expr,
    pub descending: bool,
    /// By default NULL is the lowest value.
    pub nulls_first: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct WindowSpec {
    pub partition_by: Vec<Expr>,
    pub order_by: Vec<OrderKey>,
    pub frame: Option<Frame>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Frame {
    pub unit: FrameUnit,
    pub start: FrameBound,
    pub end: FrameBound,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FrameUnit {
    Rows,
    Range,
    Groups,
}

#[derive(Debug, Clone, PartialEq)]
pub enum FrameBound {
    /// The partition's first row as a start, and its last as an end.
    Unbounded,
    Preceding(Box<Expr>),
    CurrentRow,
    Following(Box<Expr>),
}

/// How many rows a node needs to see.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Row,
    Aggregate,
    Window,
    /// `ROW_NUMBER()` without `OVER`.
    RowNumber,
}

/// Lists a node's operands, shared or mutable, so that the two walks cannot drift apart.
macro_rules! operands {
    ($node:expr, $iter:ident $(, $mutable:tt)?) => {
        match $node {
            Node::Negative(value) | Node::Positive(value) | Node::Not(value) | Node::Is { value, .. }
            | Node::Cast { value, .. } | Node::Interval { amount: value, .. }
            | Node::InSubquery { value, .. } => vec![& $($mutable)? **value],
            Node::Binary { left, right, .. }
            | Node::EscapedLike { left, right, .. } => vec![& $($mutable)? **left, right],
            Node::Between { value, low, high } => vec![& $($mutable)? **value, low, high],
            Node::All(operands) | Node::Any(operands) => operands.$iter().collect(),
            Node::In { value, list } => [& $($mutable)? **value].into_iter().chain(list).collect(),
            Node::Case { subject, branches, otherwise } => (subject.$iter().map(|value| & $($mutable)? **value))
                .chain(branches.$iter().flat_map(|(when, then)| [when, then]))
                .chain(otherwise.$iter().map(|value| & $($mutable)? **value))
                .collect(),
            Node::Call(call) => {
                let templates = usize::from(call.has_template());
                let Call { arguments, order_by, separator, over, .. } = & $($mutable)? **call;
                let mut operands: Vec<_> = arguments.$iter().skip(templates).collect();
                operands.extend(order_by.$iter().map(|key| & $($mutable)? key.expr).chain(separator));
                if let Some(WindowSpec { partition_by, order_by, .. }) = over {
                    operands.extend(partition_by);
                    operands.extend(order_by.$iter().map(|key| & $($mutable)? key.expr));
                }
                operands
            }
            Node::Null | Node::Boolean(_) | Node::Long(_) | Node::Double(_) | Node::Decimal(_) | Node::Text(_)
            | Node::Column { .. } | Node::Slot(_) | Node::Placeholder(_) | Node::Variable(_) | Node::Keyword(_)
            | Node::Subquery(_) | Node::Exists(_) => Vec::new(),
        }
    };
}

impl Expr {
    /// The operands that are evaluated: window keys too, but not subqueries or the template of `EXPRESS`.
    pub fn children(&self) -> Vec<&Expr> {
        operands!(&self.node, iter)
    }

    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        operands!(&mut self.node, iter_mut, mut)
    }

    /// The first argument of `EXPRESS`, which is kept as a tree instead of being evaluated.
    pub(crate) fn template(&self) -> Option<&Expr> {
        let Node::Call(call) = &self.node else { return None };
        call.arguments.first().filter(|_| call.has_template())
    }

    /// The conditions that must all hold for this one to hold.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        match &self.node {
            Node::All(operands) => operands.iter().flat_map(Expr::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The role of this node alone, whatever its operands hold.
    pub fn role(&self) -> Role {
        let Node::Call(call) = &self.node else { return Role::Row };
        if call.over.is_some() {
            Role::Window
        } else if call.name == "ROW_NUMBER" && call.arguments.is_empty() {
            Role::RowNumber
        } else if functions::find(&call.name).is_some_and(|found| matches!(found.body, Body::Aggregate(_))) {
            Role::Aggregate
        } else {
            Role::Row
        }
    }
}

impl Call {
    fn has_template(&self) -> bool {
        self.name == "EXPRESS"
    }
}

/// How tightly an operator binds, loosest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Or,
    Xor,
    And,
    Not,
    Comparison,
    Concat,
    Sum,
    Product,
    Sign,
    Primary,
}

impl Precedence {
    pub fn tighter(self) -> Precedence {
        match self {
            Precedence::Or => Precedence::Xor,
            Precedence::Xor => Precedence::And,
            Precedence::And => Precedence::Not,
            Precedence::Not => Precedence::Comparison,
            Precedence::Comparison => Precedence::Concat,
            Precedence::Concat => Precedence::Sum,
            Precedence::Sum => Precedence::Product,
            Precedence::Product => Precedence::Sign,
            Precedence::Sign | Precedence::Primary => Precedence::Primary,
        }
    }
}

impl BinaryOperator {
    pub(super) fn precedence(self) -> Precedence {
        match self {
            Self::Xor => Precedence::Xor,
            Self::Concat => Precedence::Concat,
            Self::Add | Self::Subtract => Precedence::Sum,
            Self::Multiply | Self::Divide | Self::Modulo => Precedence::Product,
            _ => Precedence::Comparison,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::NullSafeEqual => "<=>",
            Self::Like => "LIKE",
            Self::LikeIgnoringCase => "ILIKE",
            Self::Regexp => "REGEXP",
            Self::RegexpIgnoringCase => "~*",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Modulo => "%",
            Self::Concat => "||",
            Self::Xor => "XOR",
        }
    }
}
