//! Measures one program on every engine, and sums up a group of programs.

use crate::Result;
use crate::engine::{Cost, Engine, Engines, Invocation};
use crate::program::Program;

/// An engine's best cost over the rounds, or why it has none.
pub type Outcome = std::result::Result<Cost, String>;

pub struct Comparison {
    pub name: String,
    pub lua: Cost,
    pub lang: Outcome,
    pub luajit: Option<Outcome>,
    /// The program's twin with arrays, on `lang`.
    pub arrays: Option<Outcome>,
}

/// A cost over that of `lua5.4`.
#[derive(Clone, Copy)]
pub struct Ratio {
    pub time: f64,
    pub memory: f64,
}

/// A line of a table, or a pair of bars in the chart.
pub struct Row {
    pub label: String,
    pub lang: Option<Ratio>,
    pub luajit: Option<Ratio>,
}

impl Comparison {
    /// The engines take turns within each round, so that a slow spell of the machine hits them all.
    pub fn measure(program: &Program, engines: &Engines, rounds: u32) -> Result<Self> {
        let twin = program.array_twin();
        let (mut lua, mut lang, mut luajit, mut arrays) = (None, None, None, None);
        for _ in 0..rounds {
            let baseline = engines
                .lua
                .run(&program.invocation)
                .map_err(|error| format!("{}: {error}", program.name))?;
            lua = Some(best(lua, baseline.cost));

            let expected = program.compare_output.then_some(&baseline.output[..]);
            run_again(&mut lang, &engines.lang, &program.invocation, expected);
            if let Some(engine) = &engines.luajit {
                run_again(&mut luajit, engine, &program.invocation, expected);
            }
            if let Some(twin) = &twin {
                run_again(&mut arrays, &engines.lang, twin, expected);
            }
        }
        let (lua, lang) = lua.zip(lang).ok_or("there must be at least one round")?;
        Ok(Comparison { name: program.name.clone(), lua, lang, luajit, arrays })
    }

    pub fn row(&self) -> Row {
        let ratio = |outcome: &Outcome| Some(outcome.as_ref().ok()?.over(self.lua));
        let luajit = self.luajit.as_ref().and_then(ratio);
        Row { label: self.name.clone(), lang: ratio(&self.lang), luajit }
    }
}

impl Cost {
    pub fn over(self, baseline: Cost) -> Ratio {
        Ratio { time: self.seconds / baseline.seconds, memory: self.bytes / baseline.bytes }
    }
}

fn best(so_far: Option<Cost>, cost: Cost) -> Cost {
    let so_far = so_far.unwrap_or(cost);
    Cost { seconds: so_far.seconds.min(cost.seconds), bytes: so_far.bytes.min(cost.bytes) }
}

/// Adds one more run to an outcome. A failure in any round stands.
fn run_again(
    outcome: &mut Option<Outcome>,
    engine: &Engine,
    invocation: &Invocation,
    expected: Option<&[u8]>,
) {
    let Ok(so_far) = outcome.clone().transpose() else { return };
    *outcome = Some(match engine.run(invocation) {
        Ok(run) if expected.is_some_and(|expected| expected != run.output) => {
            Err(format!("{} does not print what lua5.4 prints", engine.name))
        }
        Ok(run) => Ok(best(so_far, run.cost)),
        Err(error) => Err(error.to_string()),
    });
}

pub struct Group {
    pub title: String,
    pub comparisons: Vec<Comparison>,
}

impl Group {
    /// How many programs and twins `lang` got wrong. LuaJIT is allowed to fail: it is not Lua 5.4.
    pub fn failures(&self) -> usize {
        let outcomes = self.comparisons.iter().flat_map(|c| c.arrays.iter().chain([&c.lang]));
        outcomes.filter(|outcome| outcome.is_err()).count()
    }

    /// The geometric means over the programs that `lang` ran. If LuaJIT ran only some of those, a
    /// second row sets the two side by side on that part.
    pub fn means(&self) -> Vec<Row> {
        let rows = self.comparisons.iter().map(Comparison::row);
        let all: Vec<Row> = rows.filter(|row| row.lang.is_some()).collect();
        let shared: Vec<&Row> = all.iter().filter(|row| row.luajit.is_some()).collect();
        let mut means = vec![mean_row(&all.iter().collect::<Vec<_>>())];
        if shared.len() < all.len() {
            means.push(mean_row(&shared));
        }
        means.into_iter().flatten().collect()
    }
}

fn mean_row(rows: &[&Row]) -> Option<Row> {
    let mean = |pick: fn(&Row) -> Option<Ratio>| {
        let ratios: Vec<Ratio> = rows.iter().map(|row| pick(row)).collect::<Option<_>>()?;
        let of = |part: fn(&Ratio) -> f64| {
            (ratios.iter().map(|ratio| part(ratio).ln()).sum::<f64>() / ratios.len() as f64).exp()
        };
        Some(Ratio { time: of(|ratio| ratio.time), memory: of(|ratio| ratio.memory) })
    };
    (!rows.is_empty()).then(|| Row {
        label: format!("geometric mean of {}", rows.len()),
        lang: mean(|row| row.lang),
        luajit: mean(|row| row.luajit),
    })
}
