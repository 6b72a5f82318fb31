use std::collections::HashMap;

use crate::explain::mixed;
use crate::scratch::*;

/// Whether a cell belongs to a band, read as a person would.
fn holds(band: &str, cell: &str) -> bool {
    let number = |text: &str| text.trim_start_matches('\'').parse::<f64>().unwrap();
    let Ok(value) = cell.parse::<f64>() else {
        let cell = if cell.is_empty() { "(missing)" } else { cell };
        return band.trim_start_matches('\'').split(" or ").any(|named| named == cell);
    };
    match Vec::from_iter(band.split(' '))[..] {
        ["under", high] => value < number(high),
        [low, "to", "under", high] => (number(low)..number(high)).contains(&value),
        [low, "or", "more"] => value >= number(low),
        [high, "or", "less"] => value <= number(high),
        ["over", low] => value > number(low),
        _ => band == "any number",
    }
}

/// Each row of [`mixed`], added up from a card in CSV.
fn totals(card: &str, rows: usize) -> Vec<f64> {
    let lines = Vec::from_iter(card.lines().map(|line| Vec::from_iter(line.split(','))));
    let total = |row: &str| {
        let cells: HashMap<_, _> = ["a", "b", "score"].into_iter().zip(row.split(',')).collect();
        let applies = |line: &&Vec<&str>| {
            line[0] == "base"
                || line[0] == "points"
                    && holds(line[2], cells[line[1]])
                    && (line[3].is_empty() || holds(line[4], cells[line[3]]))
        };
        lines.iter().filter(applies).map(|line| line[5].parse::<f64>().unwrap()).sum()
    };
    mixed(rows).lines().skip(1).map(total).collect()
}

#[test]
fn a_points_models_card_adds_up_to_its_predictions() {
    let scratch = Scratch::fitted(&mixed(600), "--model points --lines 5");
    scratch.ok("export model.json --format points -o card.csv");
    let (card, out) = (scratch.read("card.csv"), scratch.ok("predict model.json data.csv").out);
    assert_eq!(totals(&card, 600), column(&out, "points"));
    assert_eq!(card.lines().filter(|line| line.starts_with("points,")).count(), 5);
    for (total, risk) in column(&out, "points").into_iter().zip(column(&out, "probability")) {
        assert!(card.contains(&format!("risk,,{risk},,,{total},")), "{total}: {card}");
    }
}

#[test]
fn a_scorecards_total_is_the_lenders_formula() {
    for flags in ["--loss logistic", "--model additive --loss logistic --pairs 0", "--model points"]
    {
        let scratch = Scratch::fitted(&mixed(600), flags);
        scratch.ok("export model.json --format points --pdo 40 --odds 20 --at 500 -o card.csv");
        let risks = column(&scratch.ok("predict model.json data.csv").out, "probability");
        let exact = risks.iter().map(|p| 500.0 + 40.0 * ((1.0 - p) / p / 20.0).log2());
        let errors = Vec::from_iter(
            totals(&scratch.read("card.csv"), 600)
                .iter()
                .zip(exact)
                .map(|(own, exact)| own - exact),
        );
        let (mean, square) =
            (errors.iter().sum::<f64>() / 600.0, errors.iter().map(|e| e * e).sum::<f64>() / 600.0);
        assert!(mean.abs() < 2.0 && square.sqrt() < 8.0, "{flags}: {mean}, {square}");
    }
    Scratch::fitted(&mixed(200), "")
        .refuses("export model.json --format points --pdo 20", "--loss logistic");
}

#[test]
fn adding_up_the_card_moves_as_many_rows_as_it_says() {
    for flags in ["--loss logistic", "--model additive"] {
        let scratch = Scratch::fitted(&mixed(600), flags);
        let said = scratch.ok("export model.json --format points -o card.csv").out;
        let card = scratch.read("card.csv");
        let lines = Vec::from_iter(card.lines().map(|line| Vec::from_iter(line.split(','))));
        let groups = column(&scratch.ok("predict model.json data.csv").out, "group");
        let mut moved = 0;
        for (total, group) in totals(&card, 600).into_iter().zip(groups) {
            let reaches = |line: &&Vec<&str>| {
                line[0] == "group" && total <= line[2].rsplit(' ').next().unwrap().parse().unwrap()
            };
            moved += usize::from(lines.iter().find(reaches).unwrap()[6] != group.to_string());
        }
        assert!(
            moved < 120 && said.contains(&format!("moves {moved} of the 600")),
            "{moved}: {said}"
        );
    }
}

#[test]
fn text_stays_text_on_every_card() {
    let data = table("<b>|x,y", 90, |_, a, _, y| {
        format!("{},{y}", if a > 0.0 { "=[x](y)" } else { "<script>" })
    });
    let scratch = Scratch::fitted(&data, "");
    let card = |name: &str| {
        scratch.ok(&format!("export model.json --format points -o {name}"));
        scratch.read(name)
    };
    assert!(card("card.csv").contains(",'=[x](y),"));
    assert!(
        card("card.md").contains("## &lt;b&gt;\\|x") && card("card.md").contains("=\\[x\\](y)")
    );
    assert!(!card("card.html").contains("<script") && card("card.html").contains("&lt;script&gt;"));
    scratch.refuses("export model.json --format points -o card.pdf", ".html");
}

#[test]
fn an_amount_that_is_mostly_0_has_a_band_for_0_alone() {
    let data = table("a,debt,y", 3_000, |k, a, b, y| match k % 25 {
        0 => format!("{a},{},{}", (5.0 + 4.0 * b).exp().round() + 2.0, u8::from(k % 250 > 0)),
        _ => format!("{a},0,{}", y * u8::from(k % 3 == 0)),
    });
    let card =
        Scratch::fitted(&data, "--model additive").ok("export model.json --format points").out;
    assert!(card.contains("| under 1 | 0 |"), "{card}");
}

#[test]
fn a_card_keeps_a_codes_zeros_and_finds_a_jump_just_above_0() {
    let data = table("ward,debt,y", 2_000, |k, a, b, y| match k % 4 {
        0 => format!("01,{},{}", (5.0 + a).exp().ceil(), u8::from(b < 0.6)),
        1 => format!("007,0,{y}"),
        _ => format!("01,0,{}", u8::from(b > 0.8)),
    });
    let scratch = Scratch::fitted(&data, "--model points --lines 2 --categorical ward");
    let card = scratch.ok("export model.json --format points").out;
    assert!(card.contains("| ward | 007 |") && card.contains("| debt | over 0 |"), "{card}");
}

#[test]
fn a_total_that_no_training_row_reached_gets_the_models_group() {
    // The two columns are never high together.
    let data = table("a,b,y", 2_000, |k, a, _, y| {
        format!(
            "{a},{},{}",
            u8::from(a < 0.0 && k % 3 == 0),
            u8::from(k % 7 == 0 && (y == 1 || k % 3 == 0))
        )
    });
    let scratch = Scratch::fitted(&data, "--loss logistic --cuts 0.25,0.9,0.99");
    scratch.write("worst.csv", "a,b\n3,1\n");
    let group = column(&scratch.ok("predict model.json worst.csv").out, "group")[0];
    scratch.ok("export model.json --format points -o card.csv");
    let card = scratch.read("card.csv");
    let highest = card.lines().rfind(|line| line.starts_with("group")).unwrap();
    assert_eq!(highest.split(',').nth(6).unwrap(), group.to_string(), "{card}");
}

#[test]
fn a_points_models_scorecard_keeps_every_group() {
    let scratch = Scratch::fitted(&mixed(600), "--model points");
    let groups = column(&scratch.ok("predict model.json data.csv").out, "group");
    let mut exact = 0;
    for pdo in 2..40 {
        let export = format!("export model.json --format points --pdo {pdo} -o card.csv");
        if !scratch.ok(&export).out.contains("every case keeps") {
            continue;
        }
        let card = scratch.read("card.csv");
        let tiers = card.lines().filter(|line| line.starts_with("group"));
        let tiers = Vec::from_iter(tiers.map(|line| Vec::from_iter(line.split(','))));
        for (total, group) in totals(&card, 600).into_iter().zip(&groups) {
            let reaches = |tier: &&Vec<&str>| {
                tier[2].ends_with("less")
                    || total >= tier[2].split(' ').next().unwrap().parse().unwrap()
            };
            assert_eq!(tiers.iter().find(reaches).unwrap()[6], group.to_string(), "{card}");
        }
        exact += 1;
    }
    assert!((25..38).contains(&exact), "{exact}");
}

#[test]
fn a_scorecard_says_when_its_scale_is_too_coarse() {
    let scratch = Scratch::fitted(&mixed(600), "--loss logistic");
    for (pdo, is_told) in [(2, true), (40, false)] {
        let card = scratch.ok(&format!("export model.json --format points --pdo {pdo}")).out;
        assert_eq!(card.contains("more rows may change group"), is_told, "{card}");
    }
}
