//! Calls in both directions: from Rust to a script, and from a script to a Rust closure.

use std::any::Any;

use super::convert::Slots;
use super::failure::{Failure, Outcome};
use super::{Context, ErrorKind, FromValues, Handle, IntoValues, Result};
use crate::error;
use crate::native::{Call, Return};
use crate::value::Value;

/// A handle to a function, written in a script or in Rust.
///
/// ```
/// # use lang::{Engine, Function};
/// let mut engine = Engine::new();
/// let double: Function = engine.eval("return function(n) return 2 * n end")?;
/// engine.collect_garbage()?;
/// assert_eq!(double.call::<i64>(&mut engine, 21)?, 42);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function(pub(super) Handle);

impl Function {
    /// Calls the function. With numbers and booleans, a call allocates nothing.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let swap = engine.load("local a, b = ... return b, a")?;
    /// assert_eq!(swap.call::<(bool, i64)>(&mut engine, (1, true))?, (true, 1));
    /// # Ok::<(), lang::Error>(())
    /// ```
    #[inline]
    pub fn call<R: FromValues>(
        &self,
        context: &mut Context,
        arguments: impl IntoValues,
    ) -> Result<R> {
        context.protect(|context| context.invoke(context.resolve(&self.0)?, arguments))
    }
}

impl Context {
    /// Makes a Rust closure a global function.
    ///
    /// The closure gets the engine, through which it can call back into scripts, and its arguments.
    /// Scripts can catch an error that it returns. A panic ends the run with
    /// [`ErrorKind::Panic`]. It may be called again while it runs, so it is `Fn`: keep state that
    /// changes in a `Cell`, a `RefCell` or a `Mutex`.
    ///
    /// ```
    /// # use lang::{Engine, Function};
    /// let mut engine = Engine::new();
    /// engine.register("twice", |context, (step, start): (Function, i64)| {
    ///     let once: i64 = step.call(context, start)?;
    ///     step.call::<i64>(context, once)
    /// })?;
    /// assert_eq!(engine.eval::<i64>("return twice(function(n) return n * n end, 3)")?, 81);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn register<A: FromValues, R: IntoValues>(
        &mut self,
        name: &str,
        function: impl Fn(&mut Context, A) -> Result<R> + Send + 'static,
    ) -> Result<()> {
        let function = self.create_function(function)?;
        self.set_global(name, function)
    }

    /// Makes a function of a Rust closure, as [`register`](Context::register) does, without a name.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let shout = engine.create_function(|_, text: String| Ok(text.to_uppercase()))?;
    /// assert_eq!(shout.call::<String>(&mut engine, "hey")?, "HEY");
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn create_function<A: FromValues, R: IntoValues>(
        &mut self,
        function: impl Fn(&mut Context, A) -> Result<R> + Send + 'static,
    ) -> Result<Function> {
        self.protect(|context| {
            let function = context.new_host_function(body_of(function))?;
            Ok(Function(context.hold(function)))
        })
    }

    #[inline(always)]
    pub(super) fn invoke<R: FromValues>(
        &mut self,
        function: Value,
        arguments: impl IntoValues,
    ) -> Outcome<R> {
        self.vm.push(function)?;
        let arguments = self.push_list(arguments)?;
        let results = self.vm.call_pushed(arguments)?;
        // What the last instructions have allocated is this run's to answer for.
        if self.vm.heap.is_over_limit() {
            self.vm.safepoint()?;
        }
        R::take_from_vm_stack(&mut Slots::on_top(self, results), self)
    }

    /// A function whose one upvalue is a userdata that owns `body`.
    pub(super) fn new_host_function(&mut self, body: Body) -> Outcome<Value> {
        let owner = self.new_owner(body)?;
        Ok(self.vm.new_function(enter, &[owner])?)
    }

    pub(super) fn new_owner(&mut self, body: Body) -> Outcome<Value> {
        let bytes = size_of::<Body>() + size_of_val(&*body);
        Ok(self.vm.heap.new_userdata(Box::new(body), bytes)?.into())
    }

    /// Converts the arguments of a host function, and blames the one that does not fit.
    #[inline(always)]
    pub(super) fn arguments<A: FromValues>(&mut self, slots: &mut Slots) -> Outcome<A> {
        A::take_from_vm_stack(slots, self).map_err(|failure| self.blame_argument(failure, slots))
    }

    #[cold]
    pub(super) fn blame_argument(&mut self, failure: Failure, slots: &Slots) -> Failure {
        match failure {
            Failure::Host(error) if error.kind() == ErrorKind::Conversion => {
                let base = self.vm.stack.base();
                Call::new(&mut self.vm, base, 0).argument_error(slots.position(), error).into()
            }
            other => other,
        }
    }
}

/// A host function with its types erased. It reads its arguments, and pushes its results.
pub(super) type Body = Box<dyn Fn(&mut Context, &mut Slots) -> Outcome<usize> + Send>;

pub(super) fn body_of<A: FromValues, R: IntoValues>(
    function: impl Fn(&mut Context, A) -> Result<R> + Send + 'static,
) -> Body {
    Box::new(move |context, slots| {
        let arguments = context.arguments(slots)?;
        let results = function(context, arguments)?;
        context.push_list(results)
    })
}

/// What the VM calls for every host function.
fn enter(call: &mut Call) -> error::Result<Return> {
    run_body(call, call.upvalue(0))
}

/// Runs the body that `owner` holds, with the arguments and in the frame of `call`.
#[inline(always)]
pub(super) fn run_body(call: &mut Call, owner: Value) -> error::Result<Return> {
    // With the `debug` library, a script can put anything in an upvalue.
    let owner = owner.as_userdata();
    let contents = owner.as_ref().and_then(|owner| owner.data.try_borrow().ok());
    let Some(body) = contents.as_deref().and_then(|data| <dyn Any>::downcast_ref::<Body>(&**data))
    else {
        return Err(call.error("this function has lost its Rust closure"));
    };
    let count = call.count();
    let context = Context::of(call);
    let slots = &mut Slots::on_top(context, count);
    context
        .pinning(owner, |context| context.serve(|context| body(context, slots)))
        .map(Return::Pushed)
}
