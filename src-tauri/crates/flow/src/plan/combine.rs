//! Plans made of several plans.

use std::sync::Arc;

use hashbrown::HashSet;
use inlay_formula::Type;
use inlay_formula::syntax::{BinaryOperator, Expr, JoinKind, Node as Syntax};

use super::{Column, ColumnId, Guard, GuardReport, Join, JoinKey, Matching, Node, Operator, Plan, slots};
use crate::{Result, Site};

impl Plan {
    /// The rows of each input in turn, under these names and types. Each input comes with its
    /// source for every column; where it has none, the values are null.
    pub(crate) fn append(
        inputs: Vec<(Self, Vec<Option<ColumnId>>)>,
        mut columns: Vec<Column>,
        site: &Site,
    ) -> Result<Self> {
        let (mut nodes, mut sources) = (Vec::new(), Vec::new());
        for (mut input, own) in inputs {
            let converted = own.iter().zip(&columns).map(|(source, column)| {
                let value = source.map_or_else(Expr::null, ColumnId::expr);
                input.compute_as(&value, column.ty(), &site.about_column(&column.name))
            });
            sources.push(converted.collect::<Result<_>>()?);
            nodes.push(input.node);
        }
        columns.iter_mut().for_each(|column| column.id = ColumnId::fresh(column.ty()));
        let ids = columns.iter().map(|column| column.id).collect();
        Ok(Self::over(Operator::Append { columns: ids, sources }, nodes, columns, site))
    }

    /// Appends by position. Names come from the first input, and types widen to fit all.
    pub(crate) fn stack(inputs: Vec<Self>, site: &Site) -> Result<Self> {
        let mut columns = inputs.first().map(|first| first.columns().to_vec()).unwrap_or_default();
        for (index, column) in columns.iter_mut().enumerate() {
            let types = inputs.iter().map(|input| input.columns[index].ty());
            column.id = ColumnId::fresh(types.fold(Type::Null, Type::union));
        }
        let with_sources = |input: Self| {
            let sources = input.ids().into_iter().map(Some).collect();
            (input, sources)
        };
        Self::append(inputs.into_iter().map(with_sources).collect(), columns, site)
    }

    /// The same rows in columns of new identities. The two sides of a join must have none in common.
    pub fn renewed(&self, site: &Site) -> Self {
        let renew = |column: &Column| Column { id: ColumnId::fresh(column.ty()), ..column.clone() };
        let columns: Vec<Column> = self.all_columns().map(renew).collect();
        let operator = Operator::Append {
            columns: columns.iter().map(|column| column.id).collect(),
            sources: vec![self.all_columns().map(|column| column.id).collect()],
        };
        Self::over(operator, vec![self.node.clone()], columns, site).with_latent_from(self.columns.len())
    }

    /// Makes the columns from this position on latent.
    pub(crate) fn with_latent_from(mut self, position: usize) -> Self {
        self.latent = Arc::make_mut(&mut self.columns).split_off(position);
        self.scope.take();
        self
    }

    pub(crate) fn with_all_latent(mut self) -> Self {
        self.columns = Arc::new(self.all_columns().cloned().collect());
        self.with_latent_from(0)
    }

    /// The names that a join of the two would have, for resolving its condition. It cannot be run.
    pub(crate) fn beside(&self, right: &Self) -> Self {
        let mut both = self.clone();
        both.select([self.columns(), right.columns()].concat());
        both.latent = [&*self.latent, &right.latent].concat();
        both
    }

    /// `right` must be `renewed`, and `condition` resolved.
    pub fn join(self, right: Self, kind: JoinKind, condition: &Expr, site: &Site) -> Result<Self> {
        let mut joined = self.beside(&right);
        joined.node = match kind {
            JoinKind::Inner => self.join_node(right, Matching::Inner, condition, site)?,
            JoinKind::Left => self.join_node(right, Matching::Left, condition, site)?,
            JoinKind::Right => right.join_node(self, Matching::Left, condition, site)?,
            JoinKind::Full => return self.full_join(right, condition, site),
        };
        Ok(joined)
    }

    /// Adds a column that says whether each row has a match in `other`.
    pub(crate) fn mark(&mut self, other: Self, condition: &Expr, site: &Site) -> Result<ColumnId> {
        let mark = ColumnId::fresh(Type::Boolean);
        self.node = self.clone().join_node(other, Matching::Mark(mark), condition, site)?;
        Ok(mark)
    }

    /// The rows that have no match in `other`.
    pub(crate) fn unmatched(mut self, other: Self, condition: &Expr, site: &Site) -> Result<Self> {
        let mark = self.mark(other, condition, site)?;
        self.filter(&Expr::negation(mark.expr()), site)?;
        Ok(self)
    }

    /// The left join, then the right rows that it missed.
    fn full_join(self, right: Self, condition: &Expr, site: &Site) -> Result<Self> {
        let missed = right.clone().unmatched(self.clone(), condition, site)?;
        let own: HashSet<ColumnId> = right.all_columns().map(|column| column.id).collect();
        let joined = self.join(right, JoinKind::Left, condition, site)?;

        let columns: Vec<Column> = joined.all_columns().cloned().collect();
        let every = columns.iter().map(|column| Some(column.id)).collect();
        let right_only = columns.iter().map(|column| own.get(&column.id).copied()).collect();
        let named = joined.columns.len();
        Ok(Self::append(vec![(joined, every), (missed, right_only)], columns, site)?.with_latent_from(named))
    }

    fn join_node(
        mut self,
        mut right: Self,
        matching: Matching,
        condition: &Expr,
        site: &Site,
    ) -> Result<Arc<Node>> {
        let right_ids: HashSet<ColumnId> = right.all_columns().map(|column| column.id).collect();
        let (mut keys, mut rest): (Vec<JoinKey>, Vec<Expr>) = Default::default();
        for conjunct in condition.conjuncts() {
            // A key is computed for every row, so one that can fail must wait for the tests before it.
            let can_fail = |value: &Expr| Self::bind(value, site).is_ok_and(|term| term.formula.can_fail());
            let is_safe = |(left, right, _): &(&Expr, &Expr, bool)| {
                keys.is_empty() || !(can_fail(left) || can_fail(right))
            };
            match equality(conjunct, &right_ids).filter(is_safe) {
                Some((left_value, right_value, nulls_match)) => {
                    let guarded = |value: &Expr, is_right: bool| {
                        let is_own = |test: &&Expr| slots(test).all(|id| right_ids.contains(&id) == is_right);
                        let earlier: Vec<Expr> = rest.iter().filter(is_own).cloned().collect();
                        if earlier.is_empty() {
                            value.clone()
                        } else {
                            Expr::case(None, vec![(Expr::all(earlier), value.clone())], None)
                        }
                    };
                    let left_key = self.compute(&guarded(left_value, false), site)?;
                    let right_key = right.compute(&guarded(right_value, true), site)?;
                    let ty = match left_key.ty().for_comparison(right_key.ty()) {
                        Type::Null => Type::String,
                        ty => ty,
                    };
                    keys.push(JoinKey {
                        left: self.cast(left_key, ty, &self.site_of_key(left_key, ty, site))?,
                        right: right.cast(right_key, ty, &right.site_of_key(right_key, ty, site))?,
                        nulls_match,
                    });
                }
                None if *conjunct == Expr::boolean(true) => {}
                None => rest.push(conjunct.clone()),
            }
        }
        let condition =
            (!rest.is_empty()).then(|| Self::bind(&Expr::cast(Expr::all(rest), Type::Boolean), site));
        if condition.is_none() && matches!(matching, Matching::Mark(_)) {
            right.distinct(&keys.iter().map(|key| key.right).collect::<Vec<_>>(), site);
        }
        let operator = Operator::Join(Join { matching, keys, condition: condition.transpose()? });
        Ok(Arc::new(Node { operator, inputs: vec![self.node, right.node], site: site.clone() }))
    }

    /// Where a key's conversion to the type of the other side's is blamed.
    fn site_of_key(&self, id: ColumnId, ty: Type, site: &Site) -> Site {
        let column = self.columns.iter().find(|column| column.id == id);
        column.map_or_else(
            || site.clone(),
            |column| site.about(format_args!("Column \"{}\", which is matched with a {ty} key", column.name)),
        )
    }

    /// Makes the rows pass only after `offenders` has been found empty, or been reported.
    pub(crate) fn guard(&mut self, offenders: Self, report: Box<GuardReport>, site: &Site) {
        let operator = Operator::Guard(Guard { shown: offenders.columns().to_vec(), report });
        self.node =
            Arc::new(Node { operator, inputs: vec![self.node.clone(), offenders.node], site: site.clone() });
    }
}

/// The left and right value of a test that compares one side with the other, and whether nulls match.
fn equality<'a>(test: &'a Expr, right_ids: &HashSet<ColumnId>) -> Option<(&'a Expr, &'a Expr, bool)> {
    let Syntax::Binary { operator, left, right } = &test.node else { return None };
    let nulls_match = match operator {
        BinaryOperator::Equal => false,
        BinaryOperator::NullSafeEqual => true,
        _ => return None,
    };
    let is_on_right = |value: &Expr| {
        let mut sides = slots(value).map(|id| right_ids.contains(&id));
        sides.next().filter(|&first| sides.all(|side| side == first))
    };
    match (is_on_right(left)?, is_on_right(right)?) {
        (false, true) => Some((left, right, nulls_match)),
        (true, false) => Some((right, left, nulls_match)),
        _ => None,
    }
}
