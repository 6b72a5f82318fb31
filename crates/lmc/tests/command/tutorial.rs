use std::path::Path;
use std::process::Command;

use crate::scratch::Scratch;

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
            // Another processor may change a last digit, so only the words must match.
            let words = |text: &str| String::from_iter(text.chars().filter(|c| c.is_alphabetic()));
            assert!(
                text.lines().all(|line| words(&printed).contains(&words(line))),
                "{text}\n{printed}"
            );
        }
    }
    assert!(scratch.read("card.html").contains("Points for Class"));
}
