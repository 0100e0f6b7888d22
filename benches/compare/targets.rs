//! Measures what whole programs do not show: collector pauses, starting, and loading a huge file.

use std::fs::OpenOptions;
use std::io::{BufWriter, Write};

use crate::Result;
use crate::engine::{Engines, Invocation, Run};
use crate::options::Options;

const LIVE_TABLES: u32 = 5_000_000;
const LOADED_LINES: usize = 500_000;
/// Starting takes about a millisecond, so it needs many more samples than a program does.
const STARTS_PER_ROUND: u32 = 50;

/// The unit of the generated file. `@` becomes a number, so that names and constants all differ.
const REPEATED_FUNCTION: &str = r#"function rules.check_@(order, options)
  local total, notes = 0, {}
  for index, item in ipairs(order.items) do
    local price = item.price * item.quantity + @
    if price > options.limit and not item.exempt then
      notes[#notes + 1] = "rule @: item " .. index .. " is over the limit"
    elseif item.kind == "gift" or price < 0.5 then
      price = 0
    else
      total = total + math.floor(price * 1.@)
    end
  end
  local function describe(prefix)
    return ("%s %d"):format(prefix, total)
  end
  while #notes > 10 do
    table.remove(notes)
  end
  return { id = @, total = total, notes = notes, summary = describe("total") }
end
"#;

pub type Target = fn(&Engines, u32) -> Result<Vec<Figure>>;

#[derive(Clone, Copy)]
pub enum Unit {
    Seconds,
    Factor,
}

/// One quantity on each engine.
pub struct Figure {
    pub label: &'static str,
    pub unit: Unit,
    pub lua: f64,
    pub lang: f64,
    pub luajit: Option<f64>,
}

pub fn selected(options: &Options) -> Vec<(&'static str, Target)> {
    let mut targets: Vec<(_, Target)> = vec![("pause", pauses), ("start", start), ("load", load)];
    targets.retain(|(name, _)| options.selects("targets", name));
    targets
}

pub fn measure(targets: &[(&str, Target)], engines: &Engines, rounds: u32) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    for (name, target) in targets {
        eprintln!("measuring {name}");
        figures.extend(target(engines, rounds).map_err(|error| format!("{name}: {error}"))?);
    }
    Ok(figures)
}

/// A collector may scan one table in one step, so a single huge list is a case of its own.
fn pauses(engines: &Engines, rounds: u32) -> Result<Vec<Figure>> {
    let script = engines.save("pause.lua", include_str!("pause.lua"))?;
    let pause = |label, list_length: u32| {
        let arguments = vec![LIVE_TABLES.to_string(), list_length.to_string()];
        lowest(label, engines, rounds, &Invocation { arguments, ..script.clone() }, |run| {
            Ok(str::from_utf8(&run.output)?.trim().parse()?)
        })
    };
    Ok(vec![
        pause("longest pause, 5 million live tables in one list", LIVE_TABLES)?,
        pause("longest pause, the same in lists of 1,000", 1000)?,
    ])
}

fn start(engines: &Engines, rounds: u32) -> Result<Vec<Figure>> {
    let script = engines.save("empty.lua", "")?;
    let rounds = rounds.saturating_mul(STARTS_PER_ROUND);
    Ok(vec![lowest("starting an empty script", engines, rounds, &script, time)?])
}

fn load(engines: &Engines, rounds: u32) -> Result<Vec<Figure>> {
    let load_lines =
        |label, lines| lowest(label, engines, rounds, &generate(engines, lines)?, time);
    let small = load_lines("compiling and loading 50,000 lines", LOADED_LINES / 10)?;
    let large = load_lines("compiling and loading 500,000 lines", LOADED_LINES)?;
    let growth = Figure {
        label: "growth in time for ten times the lines",
        unit: Unit::Factor,
        lua: large.lua / small.lua,
        lang: large.lang / small.lang,
        luajit: large.luajit.zip(small.luajit).map(|(large, small)| large / small),
    };
    Ok(vec![small, large, growth])
}

fn generate(engines: &Engines, lines: usize) -> Result<Invocation> {
    let script = engines.save("generated.lua", "local rules = {}\n")?;
    let file = OpenOptions::new().append(true).open(script.folder.join(&script.script))?;
    let mut file = BufWriter::new(file);
    for number in 0..lines / REPEATED_FUNCTION.lines().count() {
        file.write_all(REPEATED_FUNCTION.replace('@', &number.to_string()).as_bytes())?;
    }
    file.write_all(b"assert(rules.check_7({ items = {} }, {}).id == 7)\n")?;
    file.flush()?;
    Ok(script)
}

fn time(run: &Run) -> Result<f64> {
    Ok(run.cost.seconds)
}

/// Runs a script on the engines in turn, and keeps each one's lowest reading, in seconds.
fn lowest(
    label: &'static str,
    engines: &Engines,
    rounds: u32,
    script: &Invocation,
    read: fn(&Run) -> Result<f64>,
) -> Result<Figure> {
    let mut readings = [f64::INFINITY; 3];
    for _ in 0..rounds {
        for (reading, engine) in readings.iter_mut().zip(engines.all()) {
            *reading = reading.min(read(&engine.run(script)?)?);
        }
    }
    let [lua, lang, luajit] = readings;
    let luajit = engines.luajit.is_some().then_some(luajit);
    Ok(Figure { label, unit: Unit::Seconds, lua, lang, luajit })
}
