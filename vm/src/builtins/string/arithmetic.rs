//! The metamethods that let a string which spells a number take part in arithmetic.

use lang_bytecode::number::{self, Operator};

use crate::error::Result;
use crate::interpreter::Event;
use crate::native::{Call, NativeFunction, Return};

pub const METAMETHODS: [(&str, NativeFunction); 8] = [
    ("__add", |call| apply(call, Operator::Add)),
    ("__sub", |call| apply(call, Operator::Subtract)),
    ("__mul", |call| apply(call, Operator::Multiply)),
    ("__div", |call| apply(call, Operator::Divide)),
    ("__idiv", |call| apply(call, Operator::FloorDivide)),
    ("__mod", |call| apply(call, Operator::Modulo)),
    ("__pow", |call| apply(call, Operator::Power)),
    ("__unm", |call| apply(call, Operator::Negate)),
];

fn apply(call: &mut Call, operator: Operator) -> Result<Return> {
    let (left, right) = (call.argument(1), call.argument(call.count().clamp(1, 2)));
    call.charge_string(left)?;
    call.charge_string(right)?;
    if let Some((left, right)) = left.to_number().zip(right.to_number()) {
        let result = number::arithmetic(operator, left, right);
        return Return::one(result.map_err(|error| call.fault(error))?);
    }
    // A string on the left is asked first, so the right operand has not had its turn.
    let event = Event::of(operator);
    let Some(metamethod) = call.metamethod(right, event).filter(|_| right.as_string().is_none())
    else {
        let (action, left, right) = (&event.key()[2..], left.type_name(), right.type_name());
        return Err(call.error(format_args!("attempt to {action} a '{left}' with a '{right}'")));
    };
    call.push_all(&[metamethod, left, right])?;
    let then =
        |call: &mut Call, _| call.set_slot_count(call.count() + 1).map(|()| Return::Pushed(1));
    Ok(Return::Call { arguments: 2, then })
}
