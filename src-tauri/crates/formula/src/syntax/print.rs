//! The canonical text of a formula. Parsing it gives the same tree back.

use std::fmt::{Display, Formatter, Result};

use super::{
    BinaryOperator, Call, Expr, Frame, FrameBound, FrameUnit, Node, OrderKey, Precedence, WindowSpec,
};

/// A column's name as a formula writes it.
pub fn quote_name(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// Text as a formula writes it.
pub fn quote_text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// Slots and subqueries have no text of their own, and print as mere labels.
impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match &self.node {
            Node::Null => out.write_str("NULL"),
            Node::Boolean(truth) => out.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Node::Long(number) => write!(out, "{number}"),
            Node::Double(text) | Node::Decimal(text) | Node::Variable(text) => out.write_str(text),
            Node::Keyword(word) => out.write_str(word),
            Node::Text(text) => out.write_str(&quote_text(text)),
            Node::Column { table: None, name } => out.write_str(&quote_name(name)),
            Node::Column { table: Some(table), name } => {
                write!(out, "{}.{}", quote_name(table), quote_name(name))
            }
            Node::Slot(index) => write!(out, "${index}"),
            Node::Placeholder(number) => write!(out, "@{number}"),
            // Without brackets, the sign would become part of the literal.
            Node::Negative(value) if is_number(value) => write!(out, "-({value})"),
            Node::Negative(value) => write!(out, "-{}", Operand(value, Precedence::Primary)),
            Node::Positive(value) => write!(out, "+{}", Operand(value, Precedence::Primary)),
            Node::Not(test) if has_negated_form(test) => write_test(test, "NOT ", out),
            Node::Not(value) => write!(out, "NOT {}", Operand(value, Precedence::Not)),
            Node::Binary { .. }
            | Node::EscapedLike { .. }
            | Node::Is { .. }
            | Node::In { .. }
            | Node::Between { .. } => write_test(self, "", out),
            Node::All(operands) => {
                write_list(operands.iter().map(|it| Operand(it, Precedence::Not)), " AND ", out)
            }
            Node::Any(operands) => {
                write_list(operands.iter().map(|it| Operand(it, Precedence::Xor)), " OR ", out)
            }
            Node::Case { subject, branches, otherwise } => {
                out.write_str("CASE")?;
                subject.iter().try_for_each(|subject| write!(out, " {subject}"))?;
                branches.iter().try_for_each(|(when, then)| write!(out, " WHEN {when} THEN {then}"))?;
                otherwise.iter().try_for_each(|otherwise| write!(out, " ELSE {otherwise}"))?;
                out.write_str(" END")
            }
            Node::Cast { value, ty, digits, is_try } => {
                write!(out, "{}CAST({value} AS {ty}", if *is_try { "TRY_" } else { "" })?;
                digits.iter().try_for_each(|(precision, scale)| write!(out, "({precision}, {scale})"))?;
                out.write_str(")")
            }
            Node::Interval { amount, unit } => match &amount.node {
                // Text with a space could be taken for an amount with its unit.
                Node::Text(text) if text.contains(' ') => write!(out, "INTERVAL ({amount}) {unit}"),
                _ => write!(out, "INTERVAL {} {unit}", Operand(amount, Precedence::Sign)),
            },
            Node::Call(call) => call.fmt(out),
            Node::Subquery(_) => out.write_str("(SELECT …)"),
            Node::Exists(_) => out.write_str("EXISTS (SELECT …)"),
            Node::InSubquery { value, negated, .. } => {
                write!(
                    out,
                    "{} {}IN (SELECT …)",
                    Operand(value, Precedence::Comparison),
                    if *negated { "NOT " } else { "" }
                )
            }
        }
    }
}

/// A formula in brackets if it binds less tightly than its place needs.
struct Operand<'a>(&'a Expr, Precedence);

impl Display for Operand<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        if precedence(self.0) < self.1 { write!(out, "({})", self.0) } else { self.0.fmt(out) }
    }
}

fn precedence(expr: &Expr) -> Precedence {
    match &expr.node {
        Node::Any(_) => Precedence::Or,
        Node::All(_) => Precedence::And,
        Node::Not(test) if has_negated_form(test) => Precedence::Comparison,
        Node::Not(_) => Precedence::Not,
        Node::Is { .. } | Node::In { .. } | Node::Between { .. } | Node::InSubquery { .. } => {
            Precedence::Comparison
        }
        Node::Binary { operator, .. } | Node::EscapedLike { operator, .. } => operator.precedence(),
        Node::Negative(_) | Node::Positive(_) => Precedence::Sign,
        _ => Precedence::Primary,
    }
}

fn is_number(expr: &Expr) -> bool {
    matches!(expr.node, Node::Long(_) | Node::Double(_) | Node::Decimal(_))
}

fn has_negated_form(expr: &Expr) -> bool {
    use BinaryOperator::{Like, LikeIgnoringCase, Regexp};
    matches!(
        expr.node,
        Node::Is { .. }
            | Node::In { .. }
            | Node::Between { .. }
            | Node::EscapedLike { .. }
            | Node::Binary { operator: Like | LikeIgnoringCase | Regexp, .. }
    )
}

/// Writes an operator that follows its first operand, with `not` where a negation would go.
fn write_test(expr: &Expr, not: &str, out: &mut Formatter<'_>) -> Result {
    let own = precedence(expr);
    let (left, right) = (|value| Operand(value, own), |value| Operand(value, own.tighter()));
    match &expr.node {
        Node::Binary { operator, left: first, right: second } => {
            write!(out, "{} {not}{} {}", left(first), operator.symbol(), right(second))
        }
        Node::EscapedLike { operator, left: text, right: pattern, escape } => {
            let escape = quote_text(&String::from_iter(escape));
            write!(out, "{} {not}{} {} ESCAPE {escape}", left(text), operator.symbol(), right(pattern))
        }
        Node::Is { value, truth } => {
            write!(out, "{} IS {not}{}", left(value), truth.map_or_else(Expr::null, Expr::boolean))
        }
        Node::Between { value, low, high } => {
            write!(out, "{} {not}BETWEEN {} AND {}", left(value), right(low), right(high))
        }
        Node::In { value, list } => {
            write!(out, "{} {not}IN (", left(value))?;
            write_list(list, ", ", out)?;
            out.write_str(")")
        }
        _ => write!(out, "{not}{expr}"),
    }
}

fn write_list(
    items: impl IntoIterator<Item = impl Display>,
    separator: &str,
    out: &mut Formatter<'_>,
) -> Result {
    for (index, item) in items.into_iter().enumerate() {
        out.write_str(if index == 0 { "" } else { separator })?;
        item.fmt(out)?;
    }
    Ok(())
}

impl Display for Call {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "{}({}", self.name, if self.is_distinct { "DISTINCT " } else { "" })?;
        match (self.name.as_str(), &self.arguments[..]) {
            _ if self.has_star => out.write_str("*")?,
            ("EXTRACT", [field, value]) => write!(out, "{field} FROM {value}")?,
            ("TRIM", [side, part, text]) => write!(out, "{side} {part} FROM {text}")?,
            (_, arguments) => write_list(arguments, ", ", out)?,
        }
        if self.ignores_nulls {
            out.write_str(" IGNORE NULLS")?;
        }
        if !self.order_by.is_empty() {
            out.write_str(" ORDER BY ")?;
            write_list(&self.order_by, ", ", out)?;
        }
        self.separator.iter().try_for_each(|separator| write!(out, " SEPARATOR {separator}"))?;
        out.write_str(")")?;
        self.over.iter().try_for_each(|window| write!(out, " OVER ({window})"))
    }
}

impl Display for OrderKey {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let nulls = self.nulls_first.map_or("", |first| if first { " NULLS FIRST" } else { " NULLS LAST" });
        write!(out, "{}{}{nulls}", self.expr, if self.descending { " DESC" } else { "" })
    }
}

impl Display for WindowSpec {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let mut gap = "";
        if !self.partition_by.is_empty() {
            out.write_str("PARTITION BY ")?;
            write_list(&self.partition_by, ", ", out)?;
            gap = " ";
        }
        if !self.order_by.is_empty() {
            write!(out, "{gap}ORDER BY ")?;
            write_list(&self.order_by, ", ", out)?;
            gap = " ";
        }
        self.frame.iter().try_for_each(|frame| write!(out, "{gap}{frame}"))
    }
}

impl Display for Frame {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let unit = match self.unit {
            FrameUnit::Rows => "ROWS",
            FrameUnit::Range => "RANGE",
            FrameUnit::Groups => "GROUPS",
        };
        let text = |bound: &FrameBound, unbounded_side: &str| match bound {
            FrameBound::Unbounded => format!("UNBOUNDED {unbounded_side}"),
            FrameBound::Preceding(offset) => format!("{} PRECEDING", Operand(offset, Precedence::Sum)),
            FrameBound::CurrentRow => "CURRENT ROW".to_owned(),
            FrameBound::Following(offset) => format!("{} FOLLOWING", Operand(offset, Precedence::Sum)),
        };
        write!(out, "{unit} BETWEEN {} AND {}", text(&self.start, "PRECEDING"), text(&self.end, "FOLLOWING"))
    }
}
