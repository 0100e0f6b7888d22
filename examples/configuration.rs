//! Loads a configuration that is a script into typed Rust structs, through serde.
//!
//!     cargo run --features serde --example configuration [FILE]

use std::process::ExitCode;
use std::time::Duration;

use lang::{Chunk, Engine, Result, Serde};
use serde::{Deserialize, Serialize};

const SAMPLE: &str = r#"
local servers = []
for number = 1, machine.cores do
  servers:push({ name = "web-" .. number, port = 8000 + number })
end
return { servers = servers, log = machine.is_production and { file = "web.log" } or "console" }
"#;

/// What the script may ask about.
#[derive(Serialize)]
struct Machine {
    cores: u32,
    is_production: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Configuration {
    servers: Vec<Server>,
    log: Log,
}

#[derive(Deserialize)]
struct Server {
    name: String,
    port: u16,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Log {
    Console,
    File(String),
}

fn load(chunk: Chunk) -> Result<Configuration> {
    let mut engine = Engine::builder().max_memory(8 << 20).timeout(Duration::from_secs(1)).build();
    engine.set_global("machine", Serde(Machine { cores: 2, is_production: true }))?;
    engine.eval(chunk).map(|Serde(configuration)| configuration)
}

fn main() -> ExitCode {
    let chunk = std::env::args_os().nth(1).map_or_else(|| SAMPLE.into(), Chunk::file);
    let Ok(Configuration { servers, log }) =
        load(chunk).inspect_err(|error| eprint!("{}", error.render()))
    else {
        return ExitCode::FAILURE;
    };
    for Server { name, port } in servers {
        println!("{name} listens on port {port}");
    }
    match log {
        Log::Console => println!("logging to the console"),
        Log::File(path) => println!("logging to {path}"),
    }
    ExitCode::SUCCESS
}
