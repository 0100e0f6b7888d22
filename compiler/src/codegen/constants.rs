//! The program's constant table, in the order of first use and with nothing in it twice.

use foldhash::HashMap;
use lang_bytecode::{ConstId, Constant};

use crate::symbol::{Symbol, Symbols};

pub struct Constants<'source> {
    symbols: &'source Symbols<'source>,
    table: Vec<Constant>,
    strings: Vec<Option<ConstId>>,
    numbers: HashMap<Constant, ConstId>,
}

impl<'source> Constants<'source> {
    pub fn new(symbols: &'source Symbols<'source>) -> Self {
        let strings = vec![None; symbols.count()];
        Constants { symbols, table: Vec::new(), strings, numbers: HashMap::default() }
    }

    #[inline]
    pub fn string(&mut self, symbol: Symbol) -> ConstId {
        *self.strings[symbol.index()].get_or_insert_with(|| {
            add(&mut self.table, Constant::String(self.symbols.bytes(symbol).into()))
        })
    }

    pub fn number(&mut self, number: Constant) -> ConstId {
        *self.numbers.entry(number).or_insert_with_key(|new| add(&mut self.table, new.clone()))
    }

    pub fn finish(self) -> Vec<Constant> {
        self.table
    }
}

fn add(table: &mut Vec<Constant>, constant: Constant) -> ConstId {
    table.push(constant);
    ConstId(table.len() as u32 - 1)
}
