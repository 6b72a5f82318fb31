//! A card as Markdown, CSV or a page to print.

use readout::{TextTable, csv_text, short_number};

use crate::model::RiskModel;
use crate::model::card::{Card, Item, Tier, check_size};
use crate::report::html;
use crate::{Error, Result};

const STYLE: &str = ".card { columns: 15rem; column-gap: 1.5rem; }\n\
    .card section { padding-top: .6rem; } .card h2 { margin: 0; font-size: 1em; }\n\
    .card table { width: 100%; margin: .1rem 0; } .card th, .card td { padding: .08rem .4rem; }\n\
    .pairs { columns: 22rem; }\n\
    @media print { .card { columns: 3; font-size: 8.5pt; } .pairs { columns: 2; font-size: 7.5pt; } }\n";
const INSTRUCTION: &str =
    "Take the points from one line of each table, add them up, and find the total.";

/// The outcome of [`RiskModel::points`].
#[derive(Debug, Clone, Copy)]
pub struct PointsCard<'m> {
    pub(crate) model: &'m RiskModel,
    pub(crate) card: &'m Card,
}

impl Item {
    fn name(&self) -> String {
        self.columns.join(" × ")
    }

    fn table(&self) -> TextTable {
        let mut table = match self.bands.get(1) {
            Some(across) => TextTable::new(
                [&format!("{} ↓ {} →", self.columns[0], self.columns[1])].into_iter().chain(across),
            ),
            None => TextTable::new(["value", "points"]),
        };
        for (band, points) in
            self.bands[0].iter().zip(self.points.chunks(self.points.len() / self.bands[0].len()))
        {
            table.push([band.clone()].into_iter().chain(points.iter().map(usize::to_string)));
        }
        table
    }
}

impl Tier {
    fn totals(&self) -> String {
        if self.least == self.most {
            self.least.to_string()
        } else {
            format!("{} to {}", self.least, self.most)
        }
    }
}

/// Text that no Markdown reader takes for markup.
fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '<' | '>' | '&' => escaped += &html::escape(&character.to_string()),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '!' => {
                escaped.extend(['\\', character])
            }
            _ => escaped.push(if character.is_control() { ' ' } else { character }),
        }
    }
    escaped
}

fn markdown_table(table: &TextTable) -> String {
    let line = |cells: &Vec<String>| {
        format!(
            "| {} |\n",
            Vec::from_iter(cells.iter().map(|cell| markdown_text(cell))).join(" | ")
        )
    };
    let rule = String::from_iter(
        (0..table.rows()[0].len())
            .map(|column| if table.is_numeric(column) { "|--:" } else { "|---" }),
    );
    format!(
        "{}{rule}|\n{}",
        line(&table.rows()[0]),
        String::from_iter(table.rows()[1..].iter().map(line))
    )
}

impl PointsCard<'_> {
    fn title(&self) -> String {
        let labels = &self.model.labels;
        let by = self
            .model
            .horizon()
            .map_or(String::new(), |own| format!(" by {} = {}", own.time, own.horizon));
        format!(
            "Points for {} = {}{by}",
            labels.column,
            Vec::from_iter(labels.of_class(true)).join(" or ")
        )
    }

    fn tiers(&self) -> TextTable {
        let mut table = TextTable::new(["total", "group", "risk"]);
        for tier in &self.card.tiers {
            let (low, high) = self.model.surrogate().cuts().interval(tier.group);
            let [low, high] = [low, high].map(|end| short_number(100.0 * end));
            table.push([tier.totals(), tier.group.to_string(), format!("{low}% to {high}%")]);
        }
        table
    }

    /// What rounding costs, in a few sentences.
    pub fn cost(&self) -> String {
        let Card { rows, changed_rows, model_loss, card_loss, .. } = *self.card;
        let share = 100.0 * changed_rows as f64 / rows as f64;
        let known = if self.model.horizon().is_some() { " of known outcome" } else { "" };
        let mut cost = format!(
            "Rounding moves {changed_rows} of the {rows} training rows{known} ({share:.1}%) to another group, \
             and takes their theoretical loss from {model_loss:.4} to {card_loss:.4}."
        );
        if self.card.items.iter().any(|item| item.columns.len() > 1) {
            cost += " For a card without two-way tables, fit with --pairs 0.";
        }
        if self.model.guarantee.rules().next().is_some() {
            cost += " The model's guarantee does not hold for the card.";
        }
        cost
    }

    /// A table for each term, and one from totals to groups.
    pub fn to_markdown(&self) -> String {
        let items = self.card.items.iter().map(|item| (item.name(), item.table()));
        let sections = items.chain([("Total".into(), self.tiers())]);
        let sections = sections.map(|(name, table)| {
            format!("## {}\n\n{}\n", markdown_text(&name), markdown_table(&table))
        });
        format!(
            "# {}\n\n{INSTRUCTION}\n\n{}{}\n",
            markdown_text(&self.title()),
            String::from_iter(sections),
            self.cost()
        )
    }

    /// One page with no scripts and nothing to fetch.
    pub fn to_html(&self) -> String {
        let sections = |sides: usize| {
            let items = self.card.items.iter().filter(|item| item.columns.len() == sides);
            String::from_iter(
                items.map(|item| html::section(&item.name(), &html::table(&item.table()), "")),
            )
        };
        let body = format!(
            "{}<div class=\"card\">\n{}</div>\n<div class=\"card pairs\">\n{}</div>\n{}",
            html::paragraphs("lead", [INSTRUCTION]),
            sections(1),
            sections(2),
            html::section("Total", &html::table(&self.tiers()), &self.cost())
        );
        html::document(&self.title(), STYLE, &body)
    }

    /// Rows whose `kind` is `points`, then `group` with the totals in `value`, then a `note`.
    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write = |cells: [&str; 9]| {
            writer
                .write_record(cells.map(|cell| csv_text(cell).into_owned()))
                .expect("memory takes any row");
        };
        write([
            "kind",
            "column",
            "value",
            "second_column",
            "second_value",
            "points",
            "group",
            "p_low",
            "p_high",
        ]);
        for Item { columns, bands, points } in &self.card.items {
            let width = points.len() / bands[0].len();
            for (cell, points) in points.iter().enumerate() {
                let [second, across] =
                    bands.get(1).map_or(["", ""], |across| [&columns[1], &across[cell % width]]);
                write([
                    "points",
                    &columns[0],
                    &bands[0][cell / width],
                    second,
                    across,
                    &points.to_string(),
                    "",
                    "",
                    "",
                ]);
            }
        }
        for tier in &self.card.tiers {
            let (low, high) = self.model.surrogate().cuts().interval(tier.group);
            write([
                "group",
                "",
                &tier.totals(),
                "",
                "",
                "",
                &tier.group.to_string(),
                &low.to_string(),
                &high.to_string(),
            ]);
        }
        write(["note", "", &self.cost(), "", "", "", "", "", ""]);
        String::from_utf8_lossy(&writer.into_inner().expect("memory takes any row")).into_owned()
    }
}

impl RiskModel {
    /// Its points card, if it is a linear or additive model of up to 30 columns.
    pub fn points(&self) -> Result<PointsCard<'_>> {
        check_size(&self.exact_formula("points")?)?;
        let card = self.card.as_ref().ok_or_else(|| {
            Error::Invalid(
                "a card is made from the training rows, and this older model has none; refit it"
                    .into(),
            )
        })?;
        Ok(PointsCard { model: self, card })
    }
}
