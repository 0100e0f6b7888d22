//! The `lang` command.

use std::process::ExitCode;

use lang::{Chunk, Engine, ErrorKind, Variadic};

fn run(engine: &mut Engine, arguments: &[String]) -> lang::Result<()> {
    let table = engine.create_table()?;
    for (index, argument) in arguments.iter().enumerate() {
        table.set(engine, index, argument)?;
    }
    engine.set_global("arg", table)?;
    engine.load(Chunk::file(&arguments[0]))?.call(engine, Variadic(arguments[1..].to_vec()))
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).skip_while(|word| word == "run").collect();
    let Some(folder) = arguments.first().and_then(|path| std::path::Path::new(path).parent())
    else {
        eprintln!("usage: lang run FILE [ARGS...]");
        return ExitCode::from(2);
    };
    let stress = std::env::var_os("LANG_GC_STRESS").is_some();
    let builder = Engine::builder().all_libraries().script_folder(folder);
    let mut engine = builder.collector_stress(stress).build();
    match run(&mut engine, &arguments).map_err(|error| (error.kind(), error)) {
        Ok(()) => ExitCode::SUCCESS,
        Err((ErrorKind::Exit(status), _)) => ExitCode::from(status as u8),
        Err((_, error)) => {
            eprint!("{}", error.render());
            ExitCode::FAILURE
        }
    }
}
