//! Tables: constructors, fields that come and go, methods, and classes that change under a cache.

use super::Generator;
use super::expression::Code;
use super::scope::{Access, Type};

const FIELDS: &[&str] = &["a", "a", "b", "b", "c", "d", "e"];
/// These hold functions or nothing, so no other store may use them.
const METHODS: &[&str] = &["first", "second"];
const CONSTANT_KEYS: &[&str] = &["1", "2", "3", "2.0", "0", "100", "true", "'a'"];
const CLASSES: usize = 4;

impl Generator {
    /// A constructor with a random set of fields in a random order, perhaps with a class.
    pub fn record_of(&mut self, value: impl Fn(&mut Self) -> String) -> String {
        let mut names = vec!["a", "b", "c", "d", "e", "[100]", "[true]", "", "", ""];
        let mut fields = Vec::new();
        for _ in 0..self.below(5) {
            let likely = if self.chance(50) { 2 } else { names.len() };
            fields.push(match names.remove(self.below(likely)) {
                "" => value(self),
                name => format!("{name} = {}", value(self)),
            });
        }
        let table = format!("{{{}}}", fields.join(", "));
        if self.chance(55) { format!("setmetatable({table}, {})", self.class()) } else { table }
    }

    fn class(&mut self) -> String {
        format!("Class{}", self.between(1, CLASSES))
    }

    pub fn list_constructor(&mut self, depth: usize) -> String {
        let mut items = self.several(1, 4, |g| g.expression(Type::Number, depth).text);
        if self.chance(30) {
            items.push(format!(
                "id({})",
                self.several(0, 3, |g| g.atom(Type::Number).text).join(", ")
            ));
        }
        format!("{{{}}}", items.join(", "))
    }

    pub fn list_element(&mut self, depth: usize) -> String {
        let list = self.variable(Type::List).name;
        self.element_of(&list, depth)
    }

    fn element_of(&mut self, list: &str, depth: usize) -> String {
        match self.below(4) {
            0 => format!("{list}[1]"),
            1 => format!("{list}[#{list}]"),
            _ => {
                let index = self.purely(|g| g.expression(Type::Integer, depth)).operand();
                format!("{list}[{index} % #{list} + 1]")
            }
        }
    }

    /// The values are pure, so that the list cannot shrink between the index and the store.
    pub fn change_list(&mut self) {
        let list = self.variable(Type::List).name;
        let value = self.purely(|g| g.value(Type::Number));
        let (one, other) = (self.element_of(&list, 0), self.element_of(&list, 1));
        match self.below(8) {
            0 => emit!(self, "if #{list} < 8 then {list}[#{list} + 1] = {value} end"),
            1 => emit!(
                self,
                "if #{list} < 8 then table.insert({list}, {}{value}) end",
                self.pick(&["", "1, "])
            ),
            2 => emit!(self, "if #{list} > 1 then {list}[#{list}] = nil end"),
            3 => emit!(
                self,
                "if #{list} > 1 then show(table.remove({list}{})) end",
                self.pick(&["", ", 1"])
            ),
            4 => emit!(self, "{one}, {other} = {other}, {one}"),
            5 => {
                // The element is chosen before either store, in whichever order they are written.
                let mut targets = ["at".to_owned(), format!("{list}[at]")];
                let mut values = ["at + 1".to_owned(), value.text];
                let turn = self.below(2);
                targets.rotate_left(turn);
                values.rotate_left(turn);
                emit!(
                    self,
                    "do local at = #{list}; {} = {}; show(at, {list}) end",
                    targets.join(", "),
                    values.join(", ")
                );
            }
            _ => emit!(self, "{one} = {value}"),
        }
    }

    /// `.name` or `[key]`.
    fn selector(&mut self, depth: usize) -> String {
        match self.below(10) {
            0 | 1 => format!("[{}]", self.pick(CONSTANT_KEYS)),
            2 | 3 => format!("[key({})]", self.expression(Type::Integer, depth)),
            4 => format!("[{} % 5]", self.expression(Type::Integer, depth).operand()),
            _ => format!(".{}", self.pick(FIELDS)),
        }
    }

    /// Reads a field or calls a method. Given `Type::Any`, it may fail.
    pub fn field(&mut self, kind: Type, depth: usize) -> Code {
        let object = self.expression(kind, depth);
        // Any record may lack the method, so only protected code calls one.
        let text = if self.may_fail() && self.chance(30) {
            let (method, arguments) = (self.pick(METHODS), self.open_list(2, depth).join(", "));
            format!("({}:{method}({arguments}))", object.prefix())
        } else {
            let (object, selector) = self.after(object, |g| g.selector(depth));
            object.prefix() + &selector
        };
        self.effects += 1;
        Code::simple(text)
    }

    pub fn store_field(&mut self) {
        let kind = if self.may_fail() && self.chance(20) { Type::Any } else { Type::Record };
        let object = self.variable(kind);
        let (object, rest) = self.after(self.read(object), |g| {
            let selector = g.selector(0);
            format!("{selector} = {}", g.value_or_nil())
        });
        emit!(self, "{object}{rest}");
    }

    fn value_or_nil(&mut self) -> String {
        if self.chance(30) { "nil".into() } else { self.value(Type::Any).text }
    }

    /// Anything that must invalidate what a cache knows about a lookup.
    pub fn change_class(&mut self) {
        let level = self.between(1, CLASSES);
        let (class, record) = (format!("Class{level}"), self.variable(Type::Record).name);
        let parent = match self.below(level) {
            0 => self.pick(&["nil", "computed_index", "{a = 'spare', e = false}"]).into(),
            lower => format!("Class{lower}"),
        };
        let owner = if self.chance(70) { &class } else { &record };
        let (field, method) = (self.pick(FIELDS), self.pick(METHODS));
        match self.below(14) {
            0 | 1 => emit!(self, "{class}.{field} = {}", self.value_or_nil()),
            2 => emit!(self, "rawset({owner}, '{field}', {})", self.value_or_nil()),
            3 => emit!(
                self,
                "function {owner}:{method}(...) return {}, self.{field}, ... end",
                self.names
            ),
            4 => emit!(self, "{owner}.{method} = {}", self.writer(Type::Any)),
            5 => emit!(self, "{owner}.{method} = nil"),
            6 => emit!(self, "getmetatable({class}).__index = {parent}"),
            7 => emit!(self, "setmetatable({class}, {{__index = {parent}}})"),
            8 => emit!(self, "{class}.__index = {}", self.pick(&[&class, &parent])),
            9 => {
                emit!(self, "{class}.__newindex = {}", self.pick(&["logged_newindex", "{}", "nil"]))
            }
            10 => emit!(self, "setmetatable({record}, {})", self.pick(&[&class, "nil"])),
            11 => emit!(
                self,
                "for i = 1, {} do rawset({owner}, 'extra' .. i, i) end",
                self.pick(&[3, 9, 40])
            ),
            12 => emit!(self, "for name in pairs({record}) do {record}[name] = nil end"),
            _ => emit!(self, "collectgarbage({})", self.pick(&["", "'step'", "'step'"])),
        }
    }

    /// The same sites meet tables of several shapes, again and again, while their classes change.
    pub fn shapes_in_loop(&mut self) {
        let (pool, index, object) =
            (self.fresh_name("pool"), self.fresh_name("i"), self.fresh_name("object"));
        let records = self.several(1, 5, |g| g.expression(Type::Record, 1).text);
        let rounds = self.between(4, 10);
        emit!(self, "local {pool} = {{{}}}", records.join(", "));
        emit!(self, "for {index} = 1, {rounds} do");
        self.loop_body(rounds, |g| {
            emit!(g, "local {object} = {pool}[{index} // {} % #{pool} + 1]", g.between(1, 3));
            g.declare(&index, Type::Integer, Access::ReadOnly);
            g.declare(&object, Type::Record, Access::ReadOnly);
            let (field, method) = (g.pick(FIELDS), g.pick(METHODS));
            emit!(g, "show({object}.{field}, {object}{})", g.selector(0));
            emit!(g, "try(function() return {object}:{method}({index}) end)");
            emit!(g, "{object}.{} = {}", g.pick(FIELDS), g.value_or_nil());
            for _ in 0..g.between(1, 3) {
                emit!(g, "if {index} == {} then", g.between(2, rounds - 1));
                g.scoped(Self::change_class);
                emit!(g, "end");
            }
        });
        emit!(self, "end");
        emit!(self, "show(table.unpack({pool}))");
    }
}
