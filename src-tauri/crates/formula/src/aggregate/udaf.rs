//! Presents an aggregate to DataFusion.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use arrow::array::{ArrayRef, BooleanArray};
use arrow::datatypes::{DataType, Field, FieldRef};
use datafusion_common::{DataFusionError, Result, ScalarValue, not_impl_err};
use datafusion_expr::function::{AccumulatorArgs, StateFieldsArgs};
use datafusion_expr::utils::AggregateOrderSensitivity;
use datafusion_expr::{Accumulator, AggregateUDFImpl, EmitTo, GroupsAccumulator, Signature, Volatility};

use super::{Aggregate, Groups};
use crate::engine::RowResult;

#[derive(Debug)]
pub(super) struct Function {
    aggregate: Arc<Aggregate>,
    signature: Signature,
}

impl Function {
    pub fn new(aggregate: Aggregate) -> Function {
        Function { aggregate: Arc::new(aggregate), signature: Signature::variadic_any(Volatility::Immutable) }
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.aggregate, &other.aggregate)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.aggregate.name.hash(state);
    }
}

impl AggregateUDFImpl for Function {
    fn name(&self) -> &str {
        self.aggregate.name
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(self.aggregate.ty.arrow())
    }

    fn state_fields(&self, arguments: StateFieldsArgs) -> Result<Vec<FieldRef>> {
        let empty = Running::new(&self.aggregate).groups.state(EmitTo::All);
        let field = |(index, state): (usize, &ArrayRef)| {
            Arc::new(Field::new(format!("{}[{index}]", arguments.name), state.data_type().clone(), true))
        };
        Ok(empty.iter().enumerate().map(field).collect())
    }

    fn order_sensitivity(&self) -> AggregateOrderSensitivity {
        AggregateOrderSensitivity::Insensitive
    }

    fn accumulator(&self, _: AccumulatorArgs) -> Result<Box<dyn Accumulator>> {
        let mut whole = Running::new(&self.aggregate);
        // Merging an empty state makes the one group exist even if no row ever comes.
        let empty = whole.groups.state(EmitTo::All);
        GroupsAccumulator::merge_batch(&mut whole, &empty, &[], 1)?;
        Ok(Box::new(whole))
    }

    fn groups_accumulator_supported(&self, _: AccumulatorArgs) -> bool {
        true
    }

    fn create_groups_accumulator(&self, _: AccumulatorArgs) -> Result<Box<dyn GroupsAccumulator>> {
        Ok(Box::new(Running::new(&self.aggregate)))
    }
}

struct Running {
    aggregate: Arc<Aggregate>,
    groups: Box<dyn Groups>,
}

impl Running {
    fn new(aggregate: &Arc<Aggregate>) -> Running {
        Running { aggregate: aggregate.clone(), groups: aggregate.new_groups(&aggregate.method) }
    }

    fn report<T>(&self, result: RowResult<T>) -> Result<T> {
        result.map_err(|reason| {
            DataFusionError::External(Box::new(reason.into_error(&[], 0, self.aggregate.span)))
        })
    }
}

impl fmt::Debug for Running {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.aggregate.fmt(formatter)
    }
}

impl GroupsAccumulator for Running {
    fn update_batch(
        &mut self,
        values: &[ArrayRef],
        groups: &[usize],
        filter: Option<&BooleanArray>,
        total: usize,
    ) -> Result<()> {
        if filter.is_some() {
            return not_impl_err!("The formula language has no FILTER clause");
        }
        let result = self.groups.update(values, groups, total);
        self.report(result)
    }

    fn merge_batch(&mut self, states: &[ArrayRef], groups: &[usize], total: usize) -> Result<()> {
        let result = self.groups.merge(states, groups, total);
        self.report(result)
    }

    fn state(&mut self, emit: EmitTo) -> Result<Vec<ArrayRef>> {
        Ok(self.groups.state(emit))
    }

    fn evaluate(&mut self, emit: EmitTo) -> Result<ArrayRef> {
        let result = self.groups.finish(emit);
        self.report(result)
    }

    fn convert_to_state(&self, values: &[ArrayRef], filter: Option<&BooleanArray>) -> Result<Vec<ArrayRef>> {
        let mut each_row = Running::new(&self.aggregate);
        let groups: Vec<usize> = (0..values[0].len()).collect();
        GroupsAccumulator::update_batch(&mut each_row, values, &groups, filter, groups.len())?;
        Ok(each_row.groups.state(EmitTo::All))
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.groups.size()
    }
}

/// Without keys, all rows are group 0.
impl Accumulator for Running {
    fn update_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        GroupsAccumulator::update_batch(self, values, &vec![0; values[0].len()], None, 1)
    }

    fn merge_batch(&mut self, states: &[ArrayRef]) -> Result<()> {
        GroupsAccumulator::merge_batch(self, states, &vec![0; states[0].len()], 1)
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        self.groups.state(EmitTo::All).iter().map(|state| ScalarValue::try_from_array(state, 0)).collect()
    }

    fn evaluate(&mut self) -> Result<ScalarValue> {
        ScalarValue::try_from_array(&GroupsAccumulator::evaluate(self, EmitTo::All)?, 0)
    }

    fn size(&self) -> usize {
        GroupsAccumulator::size(self)
    }
}
