//! Draws the time ratios as an SVG bar chart, with a panel for each group of programs.
//!
//! The background is transparent and every colour is a middle tone, so that one file reads well on
//! light and dark pages.

use crate::comparison::{Comparison, Group, Row};

const TEXT_COLOUR: &str = "#768390";
const LANG_COLOUR: &str = "#2f81f7";
const LUAJIT_COLOUR: &str = "#c98a1b";

const PANEL_WIDTH: f64 = 430.0;
const LABEL_WIDTH: f64 = 160.0;
const LONGEST_BAR: f64 = 230.0;
const BAR_HEIGHT: f64 = 9.0;
const ROW_HEIGHT: f64 = 25.0;
const ROWS_TOP: f64 = 84.0;

/// Returns nothing if there are no groups.
pub fn draw(groups: &[Group]) -> Option<String> {
    let panels: Vec<Panel> = groups.iter().map(Panel::new).collect();
    let rows = panels.iter().map(|panel| panel.rows.len()).max()?;
    let ratios = panels.iter().flat_map(|panel| &panel.rows).flat_map(|row| [row.lang, row.luajit]);
    let unit = LONGEST_BAR / ratios.flatten().map(|ratio| ratio.time).fold(1.0, f64::max);
    let width = PANEL_WIDTH * panels.len() as f64;
    let height = ROWS_TOP + ROW_HEIGHT * rows as f64 + 8.0;

    let mut elements = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{TEXT_COLOUR}">"#
        ),
        "<title>Time of each program over that of lua5.4</title>".into(),
        text(8.0, 20.0, "", "Time over lua5.4's; shorter is faster"),
        bar(240.0, 11.0, 16.0, LANG_COLOUR),
        text(262.0, 20.0, "", "lang"),
    ];
    if groups.iter().flat_map(|group| &group.comparisons).any(|c| c.luajit.is_some()) {
        elements.push(bar(305.0, 11.0, 16.0, LUAJIT_COLOUR));
        elements.push(text(327.0, 20.0, "", "luajit -joff"));
    }
    for (index, panel) in panels.iter().enumerate() {
        panel.draw(PANEL_WIDTH * index as f64, unit, &mut elements);
    }
    elements.push("</svg>\n".into());
    Some(elements.join("\n"))
}

struct Panel<'a> {
    title: &'a str,
    /// The means, then the programs.
    rows: Vec<Row>,
    means: usize,
}

impl<'a> Panel<'a> {
    fn new(group: &'a Group) -> Self {
        let mut rows = group.means();
        let means = rows.len();
        rows.extend(group.comparisons.iter().map(Comparison::row));
        Panel { title: &group.title, rows, means }
    }

    /// `unit` is the length of a bar that ties with `lua5.4`.
    fn draw(&self, left: f64, unit: f64, elements: &mut Vec<String>) {
        let axis = left + LABEL_WIDTH;
        let (tie, top) = (axis + unit, ROWS_TOP - 6.0);
        let bottom = ROWS_TOP + ROW_HEIGHT * self.rows.len() as f64;
        elements.push(text(left + 8.0, 52.0, r#" font-size="15" font-weight="bold""#, self.title));
        elements.push(text(tie, top - 5.0, r#" text-anchor="middle""#, "lua5.4 = 1"));
        elements.push(format!(
            r#"<path d="M{tie:.1} {top}V{bottom}" stroke="{TEXT_COLOUR}" stroke-dasharray="3 3" opacity="0.6"/>"#
        ));

        for (index, row) in self.rows.iter().enumerate() {
            let y = ROWS_TOP + ROW_HEIGHT * index as f64;
            let weight = if index < self.means { r#" font-weight="bold""# } else { "" };
            let style = format!(r#" text-anchor="end"{weight}"#);
            elements.push(text(axis - 8.0, y + 14.0, &style, &row.label));
            for (ratio, y, colour) in
                [(row.lang, y, LANG_COLOUR), (row.luajit, y + BAR_HEIGHT + 1.0, LUAJIT_COLOUR)]
            {
                let Some(ratio) = ratio else { continue };
                let (length, value) = (ratio.time * unit, format!("{:.2}", ratio.time));
                let style = format!(r#" font-size="10"{weight}"#);
                elements.push(bar(axis, y, length, colour));
                elements.push(text(axis + length + 4.0, y + BAR_HEIGHT - 1.0, &style, &value));
            }
        }
    }
}

fn bar(x: f64, y: f64, length: f64, colour: &str) -> String {
    format!(r#"<rect x="{x}" y="{y}" width="{length:.1}" height="{BAR_HEIGHT}" fill="{colour}"/>"#)
}

fn text(x: f64, y: f64, style: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y}"{style}>{content}</text>"#)
}
