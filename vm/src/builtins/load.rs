//! `load`, `loadfile` and `dofile`.

use super::Access;
use super::chunk::{self, Chunk, Loaded, Options, Syntax};
use crate::error::{Error, Result};
use crate::heap::{ByteString, Gc};
use crate::native::{Call, NativeFunction, Return, Text};
use crate::value::Value;
use crate::vm::Vm;

pub fn open(vm: &mut Vm, access: Access) -> Result<()> {
    let globals = vm.anchors.globals;
    vm.define(globals, &[("load", load)])?;
    if access.files {
        for (name, function) in [("dofile", do_file as NativeFunction), ("loadfile", load_file)] {
            let function = vm.new_function(function, &[access.console.into()])?;
            vm.set_field(globals, name, function)?;
        }
    }
    Ok(())
}

/// The options in a `mode` argument and in the environment at `position`, which may be given as nil.
fn options<'mode>(
    call: &Call,
    mode: &'mode Option<Gc<ByteString>>,
    position: usize,
) -> Options<'mode> {
    let usual = Options::usual(call);
    Options {
        mode: mode.as_ref().map_or(usual.mode, |mode| mode.bytes()),
        environment: if position <= call.count() { call.slot(position) } else { usual.environment },
    }
}

/// Returns the function, or nil and the message.
fn return_loaded(call: &mut Call, loaded: Loaded<Value>) -> Result<Return> {
    match loaded {
        Ok(function) => Return::one(function),
        Err(message) => {
            let message = call.new_string(message)?;
            call.return_all(&[Value::NIL, message])
        }
    }
}

fn load(call: &mut Call) -> Result<Return> {
    let (mode, name) = (call.optional(3, Call::string)?, call.optional(2, Call::string)?);
    let source = call.argument(1);
    let (string, text);
    let (code, default_name) = if source.as_string().is_some() || source.as_number().is_some() {
        string = call.string(1)?;
        (string.bytes(), string.bytes())
    } else {
        text = match read_pieces(call)? {
            Ok(text) => text,
            Err(error) => return call.return_all(&[Value::NIL, error]),
        };
        (&*text, &b"=(load)"[..])
    };
    let name = name.as_ref().map_or(default_name, |name| name.bytes());
    let chunk = Chunk { code, name, syntax: Syntax::Source(call.calling_dialect()) };
    let options = options(call, &mode, 4);
    let loaded = chunk.load(call, options)?;
    return_loaded(call, loaded)
}

/// All that the function in the first argument returns until it has no more, or its error. The
/// collector may run.
fn read_pieces(call: &mut Call) -> Result<Result<Text, Value>> {
    let (reader, mut text) = (call.function(1)?, call.new_text());
    loop {
        let piece = match call.holding(&text, |vm| vm.call_catching(reader, &[]))? {
            Ok(piece) => piece,
            Err(error) => return Ok(Err(error)),
        };
        call.charge(1)?;
        call.charge_string(piece)?;
        if piece.is_nil() || piece.as_string().is_some_and(|piece| piece.bytes().is_empty()) {
            return Ok(Ok(text));
        }
        if !text.append_value(piece)? {
            return match call.error("reader function must return a string") {
                Error::Raised => Ok(Err(call.error_value(Error::Raised))),
                error => Err(error),
            };
        }
    }
}

/// Loads the file that the first argument names. The upvalue says whether leaving it out is allowed,
/// which means standard input.
fn load_argument(call: &mut Call, options: Options) -> Result<Loaded<Value>> {
    let path = match call.upvalue(0).is_truthy() {
        true => call.optional(1, Call::string)?,
        false => Some(call.string(1)?),
    };
    chunk::load_file(call, path.as_ref().map(|path| path.bytes()), options)
}

fn load_file(call: &mut Call) -> Result<Return> {
    let mode = call.optional(2, Call::string)?;
    let loaded = load_argument(call, options(call, &mode, 3))?;
    return_loaded(call, loaded)
}

fn do_file(call: &mut Call) -> Result<Return> {
    let function = load_argument(call, Options::usual(call))?;
    let function = function.map_err(|message| call.raise_text(&message))?;
    call.push(function)?;
    Ok(Return::Call { arguments: 0, then: |_, results| Ok(Return::Pushed(results)) })
}
