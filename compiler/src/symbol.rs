//! Gives each distinct name and string a number, so that later passes compare and index by it.

use std::borrow::Cow;

use foldhash::HashMap;

/// A name, or the contents of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    pub const ENVIRONMENT: Symbol = Symbol(0);
    pub const SELF: Symbol = Symbol(1);
    pub const CONTINUE: Symbol = Symbol(2);
    pub const CONST: Symbol = Symbol(3);
    pub const CLOSE: Symbol = Symbol(4);
    pub const REQUIRE: Symbol = Symbol(5);

    /// The texts of the constants above, in their order.
    const PREDEFINED: [&str; 6] = ["_ENV", "self", "continue", "const", "close", "require"];

    /// A number below [`Symbols::count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The symbols of one source text. Only strings with escapes are copied out of it.
pub struct Symbols<'source> {
    texts: Vec<Cow<'source, [u8]>>,
    numbers: HashMap<Cow<'source, [u8]>, Symbol>,
}

impl<'source> Symbols<'source> {
    pub fn new() -> Self {
        /// Enough for a short text never to grow the tables.
        const ROOM: usize = 28;
        let numbers = HashMap::with_capacity_and_hasher(ROOM, Default::default());
        let mut symbols = Symbols { texts: Vec::with_capacity(ROOM), numbers };
        for text in Symbol::PREDEFINED {
            symbols.intern(text.as_bytes().into());
        }
        symbols
    }

    pub fn intern(&mut self, text: Cow<'source, [u8]>) -> Symbol {
        *self.numbers.entry(text).or_insert_with_key(|text| {
            self.texts.push(text.clone());
            Symbol(self.texts.len() as u32 - 1)
        })
    }

    pub fn bytes(&self, symbol: Symbol) -> &[u8] {
        &self.texts[symbol.index()]
    }

    /// The text of a name, which is always ASCII.
    pub fn name(&self, symbol: Symbol) -> Cow<'_, str> {
        let bytes = self.bytes(symbol);
        str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }
}
