//! Prints the results as Markdown.

use crate::comparison::{Group, Row};
use crate::engine::Cost;
use crate::targets::{Figure, Unit};

const MEBIBYTE: f64 = 1024.0 * 1024.0;

pub fn print_heading(rounds: u32) {
    println!("Time is processor time and memory is peak resident size, each the best of {rounds}.");
    println!("Ratios are over `lua5.4` unless a heading says otherwise, so lower is better.");
    println!("Memory never reads below the runner's own few MiB, so small programs tie there.");
}

pub fn print_group(group: &Group) {
    let mut rows = Vec::new();
    for comparison in &group.comparisons {
        rows.push(ratio_cells(&comparison.row(), Some(comparison.lua)));
    }
    for mean in group.means() {
        rows.push(ratio_cells(&Row { label: format!("**{}**", mean.label), ..mean }, None));
    }
    let header =
        ["program", "lua5.4 time", "lang", "luajit -joff", "lua5.4 memory", "lang", "luajit -joff"];
    print_table(&group.title, header, &rows);
    print_problems(group);
    print_twins(group);
}

fn ratio_cells(row: &Row, baseline: Option<Cost>) -> [String; 7] {
    [
        row.label.clone(),
        baseline.map(|cost| format!("{:.3} s", cost.seconds)).unwrap_or_default(),
        ratio_cell(row.lang.map(|ratio| ratio.time)),
        ratio_cell(row.luajit.map(|ratio| ratio.time)),
        baseline.map(|cost| format!("{:.1} MiB", cost.bytes / MEBIBYTE)).unwrap_or_default(),
        ratio_cell(row.lang.map(|ratio| ratio.memory)),
        ratio_cell(row.luajit.map(|ratio| ratio.memory)),
    ]
}

fn ratio_cell(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))
}

fn print_problems(group: &Group) {
    let mut separator = "\n";
    for comparison in &group.comparisons {
        for (variant, outcome) in [
            ("", Some(&comparison.lang)),
            (" with arrays", comparison.arrays.as_ref()),
            ("", comparison.luajit.as_ref()),
        ] {
            if let Some(Err(problem)) = outcome {
                println!("{separator}- {}{variant}: {problem}", comparison.name);
                separator = "";
            }
        }
    }
}

fn print_twins(group: &Group) {
    let mut rows = Vec::new();
    for comparison in &group.comparisons {
        if let (Ok(tables), Some(Ok(arrays))) = (&comparison.lang, &comparison.arrays) {
            let ratio = arrays.over(*tables);
            let name = comparison.name.clone();
            rows.push([name, ratio_cell(Some(ratio.time)), ratio_cell(Some(ratio.memory))]);
        }
    }
    print_table("Arrays over tables, both on lang", ["program", "time", "memory"], &rows);
}

pub fn print_targets(figures: &[Figure]) {
    let mut rows = Vec::new();
    for figure in figures {
        let show = |value: f64| match figure.unit {
            Unit::Seconds => format!("{:.2} ms", value * 1000.0),
            Unit::Factor => format!("{value:.1}x"),
        };
        let ratio = matches!(figure.unit, Unit::Seconds).then(|| figure.lang / figure.lua);
        rows.push([
            figure.label.into(),
            show(figure.lua),
            show(figure.lang),
            figure.luajit.map_or("-".into(), show),
            ratio_cell(ratio),
        ]);
    }
    let header = ["what", "lua5.4", "lang", "luajit -joff", "lang over lua5.4"];
    print_table("Pauses, starting and loading", header, &rows);
}

/// Prints a table, unless it is empty, padded so that it also reads well in a terminal.
fn print_table<const N: usize>(title: &str, header: [&str; N], rows: &[[String; N]]) {
    if rows.is_empty() {
        return;
    }
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).fold(header[column].len(), usize::max)
    });
    let rule = std::array::from_fn(|column| {
        "-".repeat(widths[column] - 1) + if column == 0 { "-" } else { ":" }
    });
    println!("\n### {title}\n");
    for row in [header.map(String::from), rule].iter().chain(rows) {
        print!("| {:<width$} |", row[0], width = widths[0]);
        for (cell, width) in row.iter().zip(widths).skip(1) {
            print!(" {cell:>width$} |");
        }
        println!();
    }
}
