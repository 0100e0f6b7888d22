//! Handles to tables and arrays.

use super::{Context, FromValue, Handle, IntoValue, Result};

/// A handle to a table.
///
/// ```
/// # let mut engine = lang::Engine::new();
/// let window = engine.create_table()?;
/// engine.set_global("window", &window)?;
/// engine.run("window.title = 'Notes'")?;
/// assert_eq!(window.get::<String>(&mut engine, "title")?, "Notes");
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table(pub(super) Handle);

impl Table {
    /// `table[key]`, as a script would read it.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let table: lang::Table = engine.eval("return { 'first' }")?;
    /// assert_eq!(table.get::<String>(&mut engine, 1)?, "first");
    /// assert_eq!(table.get::<Option<i64>>(&mut engine, "missing")?, None);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn get<T: FromValue>(&self, context: &mut Context, key: impl IntoValue) -> Result<T> {
        context.get(&self.0, key)
    }

    /// `table[key] = value`, as a script would write it.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let math: lang::Table = engine.global("math")?;
    /// math.set(&mut engine, "tau", std::f64::consts::TAU)?;
    /// assert!(engine.eval::<bool>("return math.tau == 2 * math.pi")?);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn set(
        &self,
        context: &mut Context,
        key: impl IntoValue,
        value: impl IntoValue,
    ) -> Result<()> {
        context.set(&self.0, key, value)
    }

    /// `rawget(table, key)`: no metamethod runs.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let style: lang::Table = engine.eval("setmetatable({}, { __index = { size = 12 } })")?;
    /// assert_eq!(style.raw_get::<Option<i64>>(&mut engine, "size")?, None);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn raw_get<T: FromValue>(&self, context: &mut Context, key: impl IntoValue) -> Result<T> {
        context.protect(|context| {
            let (table, key) = context.write_pair(self, key)?;
            let value = table.as_table().map(|table| context.vm.raw_get(table, key));
            context.pinning(key, |context| context.read_under(key, value.into()))
        })
    }

    /// `rawset(table, key, value)`: no metamethod runs.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let frozen: lang::Table = engine.eval("setmetatable({}, { __newindex = error })")?;
    /// frozen.raw_set(&mut engine, "size", 12)?;
    /// assert_eq!(frozen.get::<i64>(&mut engine, "size")?, 12);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn raw_set(
        &self,
        context: &mut Context,
        key: impl IntoValue,
        value: impl IntoValue,
    ) -> Result<()> {
        context.protect(|context| {
            let (key, value) = context.write_pair(key, value)?;
            let table = context.resolve(&self.0)?.as_table();
            Ok(table.map_or(Ok(()), |table| context.vm.raw_set(table, key, value))?)
        })
    }

    /// `#table`, as a script would measure it.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let table: lang::Table = engine.eval("return { 10, 20, name = 'x' }")?;
    /// assert_eq!(table.len(&mut engine)?, 2);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn len(&self, context: &mut Context) -> Result<usize> {
        context.length(&self.0)
    }

    /// The table's own keys and values, in the order of `next`.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let table: lang::Table = engine.eval("return { y = 2, x = 1 }")?;
    /// assert_eq!(table.entries::<char, i64>(&mut engine)?, [('y', 2), ('x', 1)]);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn entries<K: FromValue, V: FromValue>(
        &self,
        context: &mut Context,
    ) -> Result<Vec<(K, V)>> {
        context.protect(|context| context.read_entries::<K, V, _>(context.resolve(&self.0)?))
    }

    /// The metatable, even one that `__metatable` hides from scripts.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// assert_eq!(engine.create_table()?.metatable(&mut engine)?, None);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn metatable(&self, context: &mut Context) -> Result<Option<Table>> {
        let metatable = context.vm.metatable_of(context.resolve(&self.0)?);
        Ok(metatable.map(|metatable| Table(context.hold(metatable))))
    }

    /// Sets or removes the metatable.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let defaults: lang::Table = engine.eval("return { __index = { size = 12 } }")?;
    /// let style = engine.create_table()?;
    /// style.set_metatable(&mut engine, Some(&defaults))?;
    /// assert_eq!(style.get::<i64>(&mut engine, "size")?, 12);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn set_metatable(&self, context: &mut Context, metatable: Option<&Table>) -> Result<()> {
        context.protect(|context| {
            let (table, metatable) = context.write_pair(self, metatable)?;
            context.vm.set_metatable_of(table, metatable.as_table());
            Ok(())
        })
    }
}

/// A handle to an array. Indices count from 1, as in scripts.
///
/// ```
/// # let mut engine = lang::Engine::new();
/// let queue = engine.create_array()?;
/// engine.set_global("queue", &queue)?;
/// engine.run("queue:push('job')")?;
/// assert_eq!(queue.to_vec::<String>(&mut engine)?, ["job"]);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Array(pub(super) Handle);

impl Array {
    /// An item, which is nil outside the array.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let primes: lang::Array = engine.eval("return [2, 3, 5]")?;
    /// assert_eq!(primes.get::<i64>(&mut engine, 3)?, 5);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn get<T: FromValue>(&self, context: &mut Context, index: usize) -> Result<T> {
        context.get(&self.0, index)
    }

    /// Replaces an item, or appends one just after the last. Any other index is an error.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let flags: lang::Array = engine.eval("return [false]")?;
    /// flags.set(&mut engine, 1, true)?;
    /// assert!(flags.set(&mut engine, 3, true).is_err());
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn set(&self, context: &mut Context, index: usize, value: impl IntoValue) -> Result<()> {
        context.set(&self.0, index, value)
    }

    /// Appends an item.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let words = engine.create_array()?;
    /// words.push(&mut engine, "hello")?;
    /// assert_eq!(engine.to_string(&words)?, r#"["hello"]"#);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn push(&self, context: &mut Context, value: impl IntoValue) -> Result<()> {
        let length = self.len(context)?;
        self.set(context, length + 1, value)
    }

    /// The number of items.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let holes: lang::Array = engine.eval("return [nil, nil]")?;
    /// assert_eq!(holes.len(&mut engine)?, 2);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn len(&self, context: &mut Context) -> Result<usize> {
        context.length(&self.0)
    }

    /// A copy of the items.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let halves: lang::Array = engine.eval("return [0.5, 1]")?;
    /// assert_eq!(halves.to_vec::<f64>(&mut engine)?, [0.5, 1.0]);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn to_vec<T: FromValue>(&self, context: &mut Context) -> Result<Vec<T>> {
        context.protect(|context| context.read(context.resolve(&self.0)?))
    }
}

impl Context {
    /// Makes an empty table.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// assert_eq!(engine.create_table()?.len(&mut engine)?, 0);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn create_table(&mut self) -> Result<Table> {
        self.protect(|context| {
            let table = context.vm.new_table(0, 0)?;
            Ok(Table(context.hold(table)))
        })
    }

    /// Makes an empty array.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// assert_eq!(engine.create_array()?.len(&mut engine)?, 0);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn create_array(&mut self) -> Result<Array> {
        self.protect(|context| {
            let array = context.vm.heap.new_array(0)?;
            Ok(Array(context.hold(array)))
        })
    }

    fn get<T: FromValue>(&mut self, container: &Handle, key: impl IntoValue) -> Result<T> {
        self.protect(|context| {
            let key = context.write(key)?;
            context.pinning(key, |context| {
                let value = context.vm.index(context.resolve(container)?, key)?;
                context.read_under(key, value)
            })
        })
    }

    fn set(
        &mut self,
        container: &Handle,
        key: impl IntoValue,
        value: impl IntoValue,
    ) -> Result<()> {
        self.protect(|context| {
            let (key, value) = context.write_pair(key, value)?;
            Ok(context.vm.store(context.resolve(container)?, key, value)?)
        })
    }

    fn length(&mut self, container: &Handle) -> Result<usize> {
        self.protect(|context| {
            let length = context.vm.length(context.resolve(container)?)?;
            context.read(length.into())
        })
    }
}
