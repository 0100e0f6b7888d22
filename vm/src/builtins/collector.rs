//! `collectgarbage`.

use std::mem::replace;

use crate::error::Result;
use crate::native::{Call, NativeFunction, Return};
use crate::value::Value;

/// The largest pause and step multiplier, in percent.
const LARGEST_SETTING: i64 = 1000;

pub fn collect_garbage(call: &mut Call) -> Result<Return> {
    let options: [(&str, NativeFunction); 10] = [
        ("collect", collect),
        ("count", |call| Return::one(call.heap.bytes_in_use() as f64 / 1024.0)),
        ("step", step),
        ("stop", |call| set_running(call, false)),
        ("restart", |call| set_running(call, true)),
        ("isrunning", |call| Return::one(call.heap.pacing.is_running)),
        ("setpause", |call| {
            setting(call, 2).and_then(|new| previous(replace(&mut call.heap.pacing.pause, new)))
        }),
        ("setstepmul", |call| {
            setting(call, 2)
                .and_then(|new| previous(replace(&mut call.heap.pacing.step_multiplier, new)))
        }),
        ("incremental", incremental),
        ("generational", |call| set_mode(call, true)),
    ];
    let option = call.choice(1, Some(options[0].1), &options)?;
    // The collector cannot be driven from within a finalizer.
    if call.is_finalizing { Return::one(Value::NIL) } else { option(call) }
}

fn collect(call: &mut Call) -> Result<Return> {
    call.collect_garbage()?;
    Return::one(0_i64)
}

fn step(call: &mut Call) -> Result<Return> {
    let kibibytes = usize::try_from(call.integer_or(2, 0)?).unwrap_or(0);
    // A step of Lua's generational mode is a whole collection, and programs count on that.
    if call.heap.pacing.is_generational {
        return call.collect_garbage().and_then(|()| Return::one(true));
    }
    let bytes = kibibytes.saturating_mul(1024);
    let work = bytes.min(call.heap.bytes_charged());
    call.charge_bytes(work)?;
    let ended = call.with_roots(|heap, roots| heap.step_by(roots, bytes));
    call.run_finalizers()?;
    Return::one(ended)
}

fn set_running(call: &mut Call, is_running: bool) -> Result<Return> {
    call.heap.pacing.is_running = is_running;
    Return::one(0_i64)
}

fn setting(call: &mut Call, position: usize) -> Result<u32> {
    Ok(call.integer_or(position, 0)?.clamp(0, LARGEST_SETTING) as u32)
}

fn previous(setting: u32) -> Result<Return> {
    Return::one(i64::from(setting))
}

fn incremental(call: &mut Call) -> Result<Return> {
    let settings = [setting(call, 2)?, setting(call, 3)?];
    let pacing = &mut call.heap.pacing;
    for (place, new) in [&mut pacing.pause, &mut pacing.step_multiplier].into_iter().zip(settings) {
        *place = if new == 0 { *place } else { new };
    }
    set_mode(call, false)
}

fn set_mode(call: &mut Call, is_generational: bool) -> Result<Return> {
    let was_generational = replace(&mut call.heap.pacing.is_generational, is_generational);
    if is_generational && !was_generational {
        call.collect_garbage()?;
    }
    Return::one(call.new_string(if was_generational { "generational" } else { "incremental" })?)
}
