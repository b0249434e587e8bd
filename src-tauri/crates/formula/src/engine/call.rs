//! A function or operator being bound: its bound arguments, and ways to convert them.

use std::sync::Arc;

use arrow::array::ArrayRef;

use super::fault::{Failure, Fault};
use super::{Faults, Input, Output, Pass, Rows, Typed, Value};
use crate::convert::cast;
use crate::error::Result;
use crate::{Context, Error, Span, Type};

#[derive(Clone)]
pub(crate) struct Call<'a> {
    pub arguments: Vec<Typed>,
    pub context: &'a Context,
    pub span: Span,
}

type ArrayFunction = dyn Fn(&mut Pass) -> ArrayRef + Send + Sync;

impl<'a> Call<'a> {
    /// Another call at the same place, for a function that is made of others.
    pub fn with(&self, arguments: impl Into<Vec<Typed>>) -> Call<'a> {
        Call { arguments: arguments.into(), ..*self }
    }

    pub fn ty(&self, index: usize) -> Type {
        self.arguments[index].ty
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message, self.span)
    }

    /// Supplies the argument at `index` if the call stops just short of it.
    pub fn or(self, index: usize, default: impl Output) -> Self {
        self.or_else(index, Typed::constant(default))
    }

    pub fn or_else(mut self, index: usize, default: Typed) -> Self {
        if self.arguments.len() == index {
            self.arguments.push(default);
        }
        self
    }

    pub fn swapped(mut self) -> Self {
        self.arguments.swap(0, 1);
        self
    }

    pub fn union_type(&self) -> Type {
        self.arguments.iter().fold(Type::Null, |union, argument| union.union(argument.ty))
    }

    /// The type in which arithmetic on all the arguments is done.
    pub fn number_type(&self) -> Type {
        self.arguments.iter().fold(Type::Long, |union, argument| union.union(argument.ty.as_number()))
    }

    pub fn argument_as(&self, index: usize, ty: Type) -> Result<Typed> {
        cast(self.arguments[index].clone(), ty, self.context)
    }

    pub fn convert(mut self, index: usize, ty: Type) -> Result<Self> {
        self.arguments[index] = self.argument_as(index, ty)?;
        Ok(self)
    }

    pub fn convert_all(self, ty: Type) -> Result<Self> {
        (0..self.arguments.len()).try_fold(self, |call, index| call.convert(index, ty))
    }

    pub fn convert_to_union(self) -> Result<Self> {
        let ty = self.union_type();
        self.convert_all(ty)
    }

    pub fn convert_to<A: Input>(self) -> Result<Self> {
        self.convert_each(A::types)
    }

    fn convert_each(self, list_types: fn(&mut Vec<Type>)) -> Result<Self> {
        let mut types = Vec::new();
        list_types(&mut types);
        types.into_iter().enumerate().try_fold(self, |call, (index, ty)| call.convert(index, ty))
    }

    /// A function of whole arrays, which sees NULLs too.
    pub fn on_arrays(
        self,
        ty: Type,
        can_fail: bool,
        function: impl Fn(&mut Pass) -> ArrayRef + Send + Sync + 'static,
    ) -> Typed {
        self.apply(ty, can_fail, Box::new(function))
    }

    /// Not generic, so that it is compiled once.
    fn apply(self, ty: Type, can_fail: bool, function: Box<ArrayFunction>) -> Typed {
        let Call { arguments, span, .. } = self;
        let constants: Option<Vec<Value>> =
            arguments.iter().map(|argument| argument.as_constant().cloned().map(Value::scalar)).collect();
        if let Some(constants) = constants {
            let mut pass = Pass::new(&constants, 1);
            let array = function(&mut pass);
            // A constant that fails is left for run time, as no row may ever reach it.
            if pass.failures.is_empty() {
                return Typed::of_array(ty, array).at(span);
            }
        }

        let operands: Arc<[Typed]> = arguments.into();
        let shared = operands.clone();
        let compute = move |rows: &Rows, faults: &mut Faults| {
            let mut arguments = Vec::with_capacity(shared.len());
            for operand in shared.iter() {
                arguments.push(operand.evaluate(rows, faults));
            }
            run(&*function, arguments, rows.len, span, faults)
        };
        let mut node = Typed::computed(ty, compute).over(operands.iter()).at(span);
        node.can_fail |= can_fail;
        node
    }
}

fn run(
    function: &ArrayFunction,
    arguments: Vec<Value>,
    len: usize,
    span: Span,
    faults: &mut Faults,
) -> Value {
    let is_scalar = arguments.iter().all(|argument| argument.is_scalar);
    let mut pass = Pass::new(&arguments, if is_scalar { 1 } else { len });
    let array = function(&mut pass);
    let mut failures = pass.failures;
    if let Some(reason) = failures.first().map(|failure| failure.reason.clone()) {
        if is_scalar {
            failures.extend((1..len as u32).map(|row| Failure {
                row,
                argument_row: 0,
                reason: reason.clone(),
            }));
        }
        faults.0.push(Fault { span, arguments, failures });
    }
    Value { array, is_scalar }
}
