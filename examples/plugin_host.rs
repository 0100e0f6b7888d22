//! Runs strangers' plugins side by side, each in its own engine and thread, and each within limits.
//!
//!     cargo run --example plugin_host

use std::sync::mpsc::channel;
use std::time::Duration;

use lang::{Chunk, Engine, Function, Result, Script};

const LIBRARY: &str =
    "return { words = function(text) return select(2, text:gsub('%S+', '')) end }";

const PLUGINS: [(&str, &str); 5] = [
    (
        "counter",
        "return function(text) print('counting') return require('host').words(text) .. ' words' end",
    ),
    ("spinner", "return function() while true do pcall(function() while true do end end) end end"),
    ("hoarder", "return function(text) while true do text ..= text end end"),
    ("snooper", "return function() return io.open('passwords.txt'):read('a') end"),
    ("careless", "return function(text) return text:uper() end"),
];

/// Gives what the plugin has printed, and its answer.
fn run(name: &str, source: &str, library: &Script, input: &str) -> (Vec<String>, Result<String>) {
    let mut engine =
        Engine::builder().max_memory(4 << 20).timeout(Duration::from_millis(500)).build();
    let (sender, lines) = channel();
    engine.on_print(move |line| drop(sender.send(line.to_owned())));
    let answer = engine
        .add_module("host", library)
        .and_then(|()| engine.eval::<Function>(Chunk::from(source).name(name)))
        .and_then(|plugin| plugin.call(&mut engine, input));
    (lines.try_iter().collect(), answer)
}

fn main() -> Result<()> {
    // One compiled script serves every engine.
    let library = &Engine::new().compile(Chunk::from(LIBRARY).name("host"))?;
    std::thread::scope(|scope| {
        let threads = PLUGINS.map(|(name, source)| {
            (name, scope.spawn(move || run(name, source, library, "the quick brown fox")))
        });
        for (name, thread) in threads {
            let (lines, answer) = thread.join().expect("no plugin can make its thread panic");
            lines.iter().for_each(|line| println!("{name} says: {line}"));
            match answer {
                Ok(answer) => println!("{name} answers: {answer}"),
                Err(error) => println!("{name} fails: {error}"),
            }
        }
    });
    Ok(())
}
