//! The model as one SELECT, in the SQL that SQLite, DuckDB and PostgreSQL share.

mod cleaning;
mod terms;
mod text;

use readout::interval_label;
use tables::MissingCodes;

use self::text::{comment, identifier, number, table_name};
use crate::Result;
use crate::error::require;
use crate::kinds::formula::Formula;
use crate::model::RiskModel;
use crate::model::explain::term_name;
use crate::report::tables::{class_name, model_lines};

/// PostgreSQL lists at most 1,664 things in a SELECT, and SQLite 2,000.
const MAX_ITEMS: usize = 1_600;
/// A longer sum is bracketed in runs, since engines limit an expression's depth to 1,000.
const TERMS_PER_RUN: usize = 20;

/// What the n-th field is called once it is cleaned.
fn input(column: usize) -> String {
    format!("x{}", column + 1)
}

/// One named step, which reads the step before.
struct Step {
    remark: &'static str,
    /// Each with the comment above it, if any.
    items: Vec<(Option<String>, String)>,
}

impl RiskModel {
    /// One SELECT over the raw columns of `table`, which gives the id column if there is one,
    /// `score`, `risk_group`, and any rule's `ruled_out` or `ruled_in`.
    pub fn to_sql(&self, table: &str) -> Result<String> {
        let formula = self.exact_formula("SQL")?;
        let items = formula.parts.len().max(formula.schema.fields().len());
        require!(
            items <= MAX_ITEMS,
            "the model has {items} terms, and a SELECT can list only about {MAX_ITEMS}; fit with --max-columns or --l1-ratio"
        );
        require!(!table.is_empty(), "--table: give the table's name");
        let mut steps = self.cleaning_steps(&formula);
        let effects = formula.parts.iter().zip(1..).map(|(part, place)| {
            (
                Some(term_name(&formula.schema, &part.columns())),
                format!("{} AS term{place}", terms::effect(&formula.schema, part)),
            )
        });
        steps.push(Step { remark: "Each term's effect on the score.", items: effects.collect() });
        steps.push(Step {
            remark: "The baseline plus the effects.",
            items: vec![(None, total(&formula))],
        });

        // No step may hide the user's table.
        let stem = if table.to_lowercase().starts_with("step") { "stage" } else { "step" };
        let mut source = format!("{} AS raw", table_name(table));
        let mut carried = self.id_column().map(|id| format!("raw.{} AS row_id", identifier(id)));
        let mut named = Vec::new();
        for (Step { remark, items }, place) in steps.into_iter().zip(1..) {
            let items = carried.iter().map(|id| (None, id.clone())).chain(items);
            let lines = items.map(|(note, item)| {
                note.map_or(String::new(), |note| comment(&note) + "\n    ") + &item
            });
            let lines =
                Some(Vec::from_iter(lines).join(",\n    ")).filter(|lines| !lines.is_empty());
            let lines = lines.unwrap_or("0 AS nothing_used".into());
            named.push(format!(
                "{stem}{place} AS (\n  {}\n  SELECT\n    {lines}\n  FROM {source}\n)",
                comment(remark)
            ));
            source = format!("{stem}{place}");
            carried = carried.map(|_| "row_id".into());
        }
        let (steps, outputs) = (named.join(",\n"), self.outputs().join(",\n  "));
        let sql = format!("{}WITH {steps}\nSELECT\n  {outputs}\nFROM {source}\n", self.preface());
        require!(
            !sql.contains('\0'),
            "a name or a category holds the character NUL, which SQL cannot; rename it and fit again"
        );
        Ok(sql)
    }

    fn preface(&self) -> String {
        let lines = [
            format!("Risk groups for {} = {}.", self.labels.column, class_name(&self.labels, true)),
            model_lines(self)[0].clone(),
            "For SQLite, DuckDB and PostgreSQL. Numbers must be held as numbers, or as plain text like 1.5 or <0.01:".into(),
            "convert any with a currency, a percent sign, a thousands separator or a decimal comma first.".into(),
        ];
        lines.iter().map(|line| comment(line) + "\n").collect()
    }

    fn cleaning_steps(&self, formula: &Formula) -> Vec<Step> {
        let fields = formula.schema.fields();
        let by_column = Vec::from_iter(fields.iter().enumerate().map(|(column, field)| {
            let (raw, own) = (format!("raw.{}", identifier(&field.name)), input(column));
            let codes = MissingCodes::of(&self.reading.missing, &field.name);
            match &field.categories {
                Some(categories) => cleaning::of_categories(&raw, &own, categories, codes),
                None => cleaning::of_numbers(&raw, &own, codes),
            }
        }));
        let step = |depth: usize| Step {
            remark: match depth {
                0 => {
                    "The raw columns: numbers, with NULL for missing, and categories in lower case with single spaces for any tab or line break."
                }
                _ => {
                    "Further spellings of a category, and missing codes. A missing category is the empty text."
                }
            },
            items: Vec::from_iter(by_column.iter().enumerate().map(|(column, own)| {
                (
                    None,
                    own.get(depth).map_or(String::new(), |step| format!("{step} AS "))
                        + &input(column),
                )
            })),
        };
        (0..by_column.iter().map(Vec::len).max().unwrap_or(1)).map(step).collect()
    }

    fn outputs(&self) -> Vec<String> {
        let surrogate = self.surrogate();
        let promise = |group: usize| {
            comment(&format!("a risk in {}", interval_label(surrogate.cuts().interval(group))))
        };
        let thresholds = surrogate.thresholds().iter().enumerate();
        let groups = thresholds.map(|(group, &limit)| {
            format!("    WHEN score <= {} THEN {group} {}\n", number(limit), promise(group))
        });
        let last = surrogate.thresholds().len();
        let mut outputs = Vec::from_iter(self.id_column().map(|id| {
            let is_taken = ["score", "risk_group", "ruled_out", "ruled_in"]
                .contains(&id.to_lowercase().as_str());
            format!(
                "row_id AS {}",
                identifier(&format!("{id}{}", if is_taken { "_id" } else { "" }))
            )
        }));
        outputs.push("score".into());
        outputs.push(format!(
            "CASE\n{}    ELSE {last} {}\n  END AS risk_group",
            String::from_iter(groups),
            promise(last)
        ));
        outputs.extend(self.guarantee.rules().map(|rule| {
            let side = if rule.promise.rules_out() { '<' } else { '>' };
            let test = format!("score {side} {}", number(rule.threshold));
            format!(
                "{}\n  CASE WHEN {test} THEN 1 ELSE 0 END AS {}",
                comment(&rule.to_string()),
                rule.column()
            )
        }));
        outputs
    }
}

fn total(formula: &Formula) -> String {
    let names = Vec::from_iter((1..=formula.parts.len()).map(|place| format!("term{place}")));
    let runs = names.chunks(TERMS_PER_RUN).map(|run| format!("\n      + ({})", run.join(" + ")));
    format!(
        "CAST({}{} AS DOUBLE PRECISION) AS score",
        number(formula.baseline),
        String::from_iter(runs)
    )
}
