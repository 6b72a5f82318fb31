use std::path::Path;
use std::process::Command;

use crate::scratch::Scratch;

fn words(text: &str) -> Vec<&str> {
    let words = text.split(|c: char| c.is_whitespace() || "[](),;:%".contains(c));
    words.map(|word| word.trim_end_matches('.')).filter(|word| !word.is_empty()).collect()
}

/// Another processor may change a fraction's last digit.
fn agree(left: &str, right: &str) -> bool {
    let decimals = right.split_once('.').map(|parts| parts.1.len() as i32);
    match (left.parse::<f64>(), right.parse::<f64>(), decimals) {
        (Ok(left), Ok(right), Some(decimals)) => (left - right).abs() < 1.5 * 10f64.powi(-decimals),
        _ => left == right,
    }
}

#[test]
fn the_tutorials_commands_run_and_print_what_it_shows() {
    let scratch = Scratch::new("");
    std::fs::create_dir(scratch.0.path().join("data")).unwrap();
    scratch.write("data/alzheimer-csf.csv", include_str!("../../../../data/alzheimer-csf.csv"));
    let folder = Path::new(env!("CARGO_BIN_EXE_lmc")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut printed = String::new();
    for block in include_str!("../../../../docs/tutorial.md").split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if language == "sh" {
            let output = Command::new("sh")
                .args(["-ec", text])
                .env("PATH", &path)
                .current_dir(&scratch.0)
                .output()
                .unwrap();
            assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));
            printed = String::from_utf8(output.stdout).unwrap();
        } else {
            for line in text.lines() {
                let (shown, found) = (words(line), words(&printed));
                let is_there = found
                    .windows(shown.len())
                    .any(|run| run.iter().zip(&shown).all(|(a, b)| agree(a, b)));
                assert!(is_there, "{line}\n{printed}");
            }
        }
    }
    assert!(scratch.read("card.html").contains("Points for Class"));
}
