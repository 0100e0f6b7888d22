//! Rust values that scripts can hold, with the methods, fields and metamethods of their types.

use std::any::{Any, TypeId, type_name};
use std::cell::{Ref, RefCell, RefMut};
use std::marker::PhantomData;

use super::convert::{Private, Raw, Slots, through_raw};
use super::failure::Outcome;
use super::function::{Body, body_of, run_body};
use super::{
    Context, Error, ErrorKind, FromValue, FromValues, Handle, IntoValue, IntoValues, Result,
    UserDataRef, UserDataRefMut, Value,
};
use crate::heap::{Gc, Userdata};
use crate::native::{Call, Return};
use crate::table::Table;
use crate::{error, value};

/// A Rust type whose values scripts can hold. One is dropped when the collector frees it.
///
/// ```
/// # use lang::{Engine, Members, UserData};
/// struct Account {
///     balance: i64,
/// }
///
/// impl UserData for Account {
///     fn describe(members: &mut Members<Self>) {
///         members.field("balance", |account| account.balance);
///         members.method_mut("deposit", |_, account, amount: i64| Ok(account.balance += amount));
///     }
/// }
///
/// let mut engine = Engine::new();
/// engine.set_global("account", Account { balance: 5 })?;
/// assert_eq!(engine.eval::<i64>("account:deposit(10) return account.balance")?, 15);
/// # Ok::<(), lang::Error>(())
/// ```
pub trait UserData: Send + Sized + 'static {
    /// Says what scripts can do with a value. It runs once in each engine.
    fn describe(members: &mut Members<Self>) {
        let _ = members;
    }

    /// The memory that a value counts for against the limit. It is asked when the value is given to
    /// the engine, and after each method or setter that may change it.
    fn memory(&self) -> usize {
        size_of::<Self>()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Method,
    Getter,
    Setter,
}

/// The methods and fields of a [`UserData`] type.
///
/// A name that starts with two underscores is a metamethod. `__index` and `__newindex` are asked
/// about the keys that are no method or field. Either operand of an operator may be of any type, and
/// `__eq` is called for any two userdata, so it should take [`AnyUserData`] and not fail.
///
/// ```
/// # use lang::{Engine, Members, UserData};
/// struct Celsius(f64);
///
/// impl UserData for Celsius {
///     fn describe(members: &mut Members<Self>) {
///         members.method("__tostring", |_, this, ()| Ok(format!("{} °C", this.0)));
///     }
/// }
///
/// assert_eq!(Engine::new().to_string(Celsius(21.5))?, "21.5 °C");
/// # Ok::<(), lang::Error>(())
/// ```
pub struct Members<T> {
    members: Vec<(Role, String, Body)>,
    owner: PhantomData<fn(T)>,
}

impl<T: UserData> Members<T> {
    /// Adds a field that scripts can read.
    ///
    /// ```
    /// # struct User { name: String }
    /// # impl lang::UserData for User { fn describe(members: &mut lang::Members<Self>) {
    /// members.field("name", |user| user.name.clone());
    /// # } }
    /// ```
    pub fn field<R: IntoValue>(&mut self, name: &str, get: impl Fn(&T) -> R + Send + 'static) {
        self.add(Role::Getter, name, reading(move |_, this, ()| Ok(get(this))));
    }

    /// Lets scripts assign to a field.
    ///
    /// ```
    /// # struct User { name: String }
    /// # impl lang::UserData for User { fn describe(members: &mut lang::Members<Self>) {
    /// members.setter("name", |user, name: String| Ok(user.name = name));
    /// # } }
    /// ```
    pub fn setter<V: FromValue>(
        &mut self,
        name: &str,
        set: impl Fn(&mut T, V) -> Result<()> + Send + 'static,
    ) {
        let field = name.to_owned();
        let body = changing(move |context, this, (_, value): (Value, Value)| {
            let value = V::from_value(value, context).map_err(|error| match error.kind() {
                ErrorKind::Conversion => Error::new(format!("bad value for '{field}' ({error})")),
                _ => error,
            });
            set(this, value?)
        });
        self.add(Role::Setter, name, body);
    }

    /// Adds a method that reads the value.
    ///
    /// ```
    /// # struct Tags(Vec<String>);
    /// # impl lang::UserData for Tags { fn describe(members: &mut lang::Members<Self>) {
    /// members.method("has", |_, tags, tag: String| Ok(tags.0.contains(&tag)));
    /// # } }
    /// ```
    pub fn method<A: FromValues, R: IntoValues>(
        &mut self,
        name: &str,
        method: impl Fn(&mut Context, &T, A) -> Result<R> + Send + 'static,
    ) {
        self.add(Role::Method, name, reading(method));
    }

    /// Adds a method that changes the value. While it runs, any other use of the value is an error
    /// of the kind [`ErrorKind::Borrowed`].
    ///
    /// ```
    /// # struct Stack(Vec<i64>);
    /// # impl lang::UserData for Stack { fn describe(members: &mut lang::Members<Self>) {
    /// members.method_mut("pop", |_, stack, ()| Ok(stack.0.pop()));
    /// # } }
    /// ```
    pub fn method_mut<A: FromValues, R: IntoValues>(
        &mut self,
        name: &str,
        method: impl Fn(&mut Context, &mut T, A) -> Result<R> + Send + 'static,
    ) {
        self.add(Role::Method, name, changing(method));
    }

    /// Adds a function whose first argument need not be the value, as with most operators.
    ///
    /// ```
    /// # #[derive(Clone)] struct Metres(f64);
    /// # impl lang::UserData for Metres { fn describe(members: &mut lang::Members<Self>) {
    /// members.function("__mul", |_, (times, length): (f64, Metres)| Ok(Metres(times * length.0)));
    /// # } }
    /// ```
    pub fn function<A: FromValues, R: IntoValues>(
        &mut self,
        name: &str,
        function: impl Fn(&mut Context, A) -> Result<R> + Send + 'static,
    ) {
        self.add(Role::Method, name, body_of(function));
    }

    fn add(&mut self, role: Role, name: &str, body: Body) {
        self.members.push((role, name.into(), body));
    }
}

fn reading<T: UserData, A: FromValues, R: IntoValues>(
    method: impl Fn(&mut Context, &T, A) -> Result<R> + Send + 'static,
) -> Body {
    with_receiver::<T, A, R>(move |context, this, arguments| {
        Ok(method(context, &*borrow(&this.data)?, arguments)?)
    })
}

fn changing<T: UserData, A: FromValues, R: IntoValues>(
    method: impl Fn(&mut Context, &mut T, A) -> Result<R> + Send + 'static,
) -> Body {
    with_receiver::<T, A, R>(move |context, this, arguments| {
        let mut contents = borrow_mut::<T>(&this.data)?;
        let results = method(context, &mut contents, arguments);
        this.set_bytes(&mut context.vm.heap, contents.memory())?;
        Ok(results?)
    })
}

/// The receiver is borrowed after the arguments have been read, since it may be one of them.
fn with_receiver<T: UserData, A: FromValues, R: IntoValues>(
    method: impl Fn(&mut Context, Gc<Userdata>, A) -> Outcome<R> + Send + 'static,
) -> Body {
    Box::new(move |context, slots: &mut Slots| {
        let this = context
            .userdata_of::<T>(slots.take(context))
            .map_err(|failure| context.blame_argument(failure, slots))?;
        let results = context.pinning(this, |context| {
            let arguments = context.arguments(slots)?;
            method(context, this, arguments)
        })?;
        context.push_list(results)
    })
}

/// A handle to a Rust value that an engine owns.
///
/// ```
/// # let mut engine = lang::Engine::new();
/// struct Token(u32);
/// impl lang::UserData for Token {}
///
/// engine.set_global("token", Token(7))?;
/// let token: lang::AnyUserData = engine.eval("return token")?;
/// assert_eq!(token.borrow::<Token>(&engine)?.0, 7);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AnyUserData(pub(super) Handle);

impl AnyUserData {
    /// Borrows the value. It is an error if the type is another, or something is changing it.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// # struct Cat; impl lang::UserData for Cat {}
    /// # struct Dog; impl lang::UserData for Dog {}
    /// let pet = engine.create_userdata(Cat)?;
    /// assert!(pet.borrow::<Cat>(&engine).is_ok() && pet.borrow::<Dog>(&engine).is_err());
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn borrow<'c, T: UserData>(&self, context: &'c Context) -> Result<UserDataRef<'c, T>> {
        Ok(UserDataRef { borrow: borrow(self.contents::<T>(context)?)? })
    }

    /// Borrows the value to change it. It is an error if anything else is using it.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// # struct Score(u32); impl lang::UserData for Score {}
    /// let score = engine.create_userdata(Score(1))?;
    /// score.borrow_mut::<Score>(&engine)?.0 += 1;
    /// assert_eq!(score.borrow::<Score>(&engine)?.0, 2);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn borrow_mut<'c, T: UserData>(
        &self,
        context: &'c Context,
    ) -> Result<UserDataRefMut<'c, T>> {
        Ok(UserDataRefMut { borrow: borrow_mut(self.contents::<T>(context)?)? })
    }

    fn contents<'c, T>(&self, context: &'c Context) -> Result<&'c Contents> {
        context.resolve(&self.0)?;
        context.vm.contents_of(&self.0).ok_or_else(wrong_type::<T>)
    }
}

type Contents = RefCell<Box<dyn Any + Send>>;

fn borrow<T: UserData>(contents: &Contents) -> Result<Ref<'_, T>> {
    let contents = contents.try_borrow().map_err(|_| in_use::<T>())?;
    Ref::filter_map(contents, |contents| contents.downcast_ref()).map_err(|_| wrong_type::<T>())
}

fn borrow_mut<T: UserData>(contents: &Contents) -> Result<RefMut<'_, T>> {
    let contents = contents.try_borrow_mut().map_err(|_| in_use::<T>())?;
    RefMut::filter_map(contents, |contents| contents.downcast_mut()).map_err(|_| wrong_type::<T>())
}

fn in_use<T>() -> Error {
    Error::of_kind(ErrorKind::Borrowed, format!("this {} is already borrowed", name_of::<T>()))
}

fn wrong_type<T>() -> Error {
    let message = format!("{} expected, got another userdata", name_of::<T>());
    Error::unfit(message)
}

/// A type's name without its module or its parameters.
fn name_of<T>() -> &'static str {
    let path = type_name::<T>().split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or(path)
}

impl<T: UserData> IntoValue for T {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        let (metatable, bytes) = (context.metatable_for::<T>()?, self.memory());
        let userdata = context.vm.heap.new_userdata(Box::new(self), bytes)?;
        userdata.set_metatable(&mut context.vm.heap, metatable.as_table());
        Ok(Raw(userdata.into()))
    }
}

impl<T: UserData + Clone> FromValue for T {
    through_raw!(from);

    fn from_vm_value(raw: Raw, context: &mut Context) -> Outcome<T> {
        let userdata = context.userdata_of::<T>(raw.0)?;
        let contents = borrow::<T>(&userdata.data)?;
        context.count_copy(contents.memory())?;
        Ok(contents.clone())
    }
}

impl Context {
    /// Moves a Rust value into the engine, and keeps a handle to it.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// # struct Door; impl lang::UserData for Door {}
    /// let door = engine.create_userdata(Door)?;
    /// assert!(engine.to_string(&door)?.starts_with("Door: "));
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn create_userdata(&mut self, value: impl UserData) -> Result<AnyUserData> {
        self.protect(|context| {
            let userdata = context.write(value)?;
            Ok(AnyUserData(context.hold(userdata)))
        })
    }

    /// The userdata, unless it is known to hold another type. One that is being changed cannot say.
    fn userdata_of<T: UserData>(&self, value: value::Value) -> Outcome<Gc<Userdata>> {
        let fits = |userdata: &Gc<Userdata>| {
            userdata.data.try_borrow().ok().is_none_or(|contents| contents.is::<T>())
        };
        value.as_userdata().filter(fits).ok_or_else(|| self.mismatch(name_of::<T>(), value))
    }

    fn metatable_for<T: UserData>(&mut self) -> Outcome<value::Value> {
        if let Some(handle) = self.vm.host.metatables.get(&TypeId::of::<T>()) {
            return Ok(self.resolve(handle)?);
        }
        let mut members = Members::<T> { members: Vec::new(), owner: PhantomData };
        T::describe(&mut members);
        let metatable = self.new_metatable(name_of::<T>(), members.members)?;
        let handle = self.hold(metatable);
        self.vm.host.metatables.insert(TypeId::of::<T>(), handle);
        Ok(metatable.into())
    }

    fn new_metatable(
        &mut self,
        name: &str,
        members: Vec<(Role, String, Body)>,
    ) -> Outcome<Gc<Table>> {
        let mut table = || self.vm.new_table(0, 0);
        let (metatable, methods) = (table()?, table()?);
        let (getters, setters, fallbacks) = (table()?, table()?, table()?);
        for (role, name, body) in members {
            // Accessors run in the frame of `__index` or `__newindex`, and need no function.
            let (table, member) = match role {
                Role::Method if name == "__index" || name == "__newindex" => {
                    (fallbacks, self.new_owner(body)?)
                }
                Role::Method if name.starts_with("__") => {
                    (metatable, self.new_host_function(body)?)
                }
                Role::Method => (methods, self.new_host_function(body)?),
                Role::Getter => (getters, self.new_owner(body)?),
                Role::Setter => (setters, self.new_owner(body)?),
            };
            self.vm.set_field(table, &name, member)?;
        }
        let vm = &mut self.vm;
        let other_reads = vm.get_field(fallbacks, "__index")?;
        let other_writes = vm.get_field(fallbacks, "__newindex")?;
        let has_getters = vm.next_entry(getters.into(), value::Value::NIL)?.is_some();
        // A plain table of methods is one that the interpreter's caches can see through.
        let index = if has_getters || !other_reads.is_nil() {
            vm.new_function(read_member, &[getters.into(), other_reads, methods.into()])?
        } else {
            methods.into()
        };
        let store = vm.new_function(write_member, &[setters.into(), other_writes])?;
        let name = vm.new_string(name)?;
        // Hiding the metatable keeps one script from changing the type for all the others.
        for (key, value) in
            [("__index", index), ("__newindex", store), ("__name", name), ("__metatable", name)]
        {
            vm.set_field(metatable, key, value)?;
        }
        Ok(metatable)
    }
}

/// The key's entry in the table that is an upvalue.
fn member(call: &Call, upvalue: usize) -> Option<value::Value> {
    call.raw_get(call.upvalue(upvalue).as_table()?, call.argument(2)).non_nil()
}

/// Passes the arguments on to the key's accessor, or else to the type's own metamethod.
fn delegate(call: &mut Call) -> Option<error::Result<Return>> {
    member(call, 0).or(call.upvalue(1).non_nil()).map(|owner| run_body(call, owner))
}

fn read_member(call: &mut Call) -> error::Result<Return> {
    match member(call, 2) {
        Some(method) => Return::one(method),
        None => delegate(call).unwrap_or(Return::one(value::Value::NIL)),
    }
}

fn write_member(call: &mut Call) -> error::Result<Return> {
    delegate(call).unwrap_or_else(|| {
        let (owner, key) = (call.type_name_of(call.argument(1)), call.argument(2));
        let key = call.text_of(key)?.to_text();
        Err(call.error(format_args!("cannot assign to field '{key}' of a {owner} value")))
    })
}
