//! Drives the real binary in a scratch folder.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use tables::{ReadOptions, Table};
use tempfile::TempDir;

fn shipped(name: &str) -> String {
    std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../configs/{name}.toml")),
    )
    .unwrap()
}

/// Simulation 1, made quick.
fn small() -> String {
    shipped("sim1")
        .replace("[2, 10, 50]", "[2, 5]")
        .replace("10_000", "500")
        .replace("replications = 100", "replications = 4\nsubgradient_steps = 50")
}

struct Run {
    folder: TempDir,
    code: i32,
    text: String,
}

impl Run {
    fn new(config: &str, flags: &[&str]) -> Self {
        Self { folder: TempDir::new().unwrap(), code: 0, text: String::new() }.again(config, flags)
    }

    fn again(self, config: &str, flags: &[&str]) -> Self {
        std::fs::write(self.folder.path().join("trial.toml"), config).unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_sims"))
            .current_dir(&self.folder)
            .arg("trial.toml")
            .args(flags)
            .output()
            .unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Self { folder: self.folder, code: output.status.code().unwrap(), text }
    }

    fn path(&self, file: &str) -> PathBuf {
        self.folder.path().join("results/trial").join(file)
    }

    fn file(&self, file: &str) -> String {
        std::fs::read_to_string(self.path(file)).unwrap_or_else(|_| panic!("{}", self.text))
    }

    fn numbers(&self, file: &str, column: &str) -> Vec<f64> {
        let table = Table::read(self.path(file), &ReadOptions::default())
            .unwrap_or_else(|_| panic!("{}", self.text));
        table.numbers(table.column(column).unwrap()).unwrap().to_vec()
    }
}

#[test]
fn bayes_losses_are_the_closed_forms() {
    for (name, expected) in
        [("sim1", [1. / 4., 2. / 9., 5. / 24.]), ("sim2", [23. / 120., 5. / 24., 19. / 120.])]
    {
        let run = Run::new(&shipped(name), &["--replications", "1"]);
        let bayes = run.numbers("summary.csv", "bayes");
        assert_eq!(bayes.len(), 27);
        assert!(
            bayes.iter().enumerate().all(|(row, found)| (found - expected[row / 9]).abs() < 1e-15)
        );
    }
}

#[test]
fn results_depend_on_the_seed_and_on_nothing_else() {
    let one = Run::new(&small(), &["--threads", "1"]);
    let three = Run::new(&one.file("resolved.toml"), &["--threads", "3"]);
    for file in ["replications.csv", "summary.csv", "claims.csv", "sample.csv", "resolved.toml"] {
        assert_eq!(one.file(file), three.file(file));
    }
    let fewer = Run::new(
        &small().replace("[2, 5]", "[5]").replace("\"subgradient\", ", ""),
        &["--replications", "2"],
    );
    assert!(
        fewer
            .file("replications.csv")
            .lines()
            .all(|line| one.file("replications.csv").contains(line))
    );
    assert_ne!(one.file("summary.csv"), Run::new(&small(), &["--seed", "2"]).file("summary.csv"));
}

#[test]
fn a_bad_config_names_its_key_and_leaves_results_alone() {
    let mut run = Run::new(&small(), &[]);
    let before = run.file("summary.csv");
    for (from, to, expected) in [
        ("seed = 1", "sede = 1", "sede"),
        ("\"1/3\", \"2/3\"", "\"2/3\", \"1/3\"", "settings[1].cuts"),
        ("\"5/6\"", "1.2", "settings[1].probabilities"),
        ("\"5/6\"", "\"5/0\"", "settings[1].probabilities"),
        ("[-4, 0, 4]", "[-4, 0]", "settings[2].probabilities"),
        ("[-4, 0, 4]", "[-4, 0, 9]", "settings[2].breakpoints"),
        ("[-8, 8]", "[8, -8]", "settings[0].box"),
        ("test = 500", "test = 99_000_000_000", "sizes.test"),
        ("[2, 5]", "[0]", "dimensions"),
        ("[-15, 10]", "[10, -15]", "lambda.powers_of_two"),
        ("\"logistic\"]", "\"probit\"]", "methods[2]"),
        ("\"logistic\"]", "{ name = \"a\", los = \"dwd\" }]", "los"),
        ("setting = \"1.2\"", "setting = \"9\"", "sample.setting"),
    ] {
        run = run.again(&small().replace(from, to), &[]);
        assert!(
            run.code == 2 && run.text.contains(expected) && run.text.contains("trial.toml"),
            "{}",
            run.text
        );
        assert_eq!(run.file("summary.csv"), before);
    }
}

#[test]
fn a_training_draw_with_one_class_does_not_end_the_run() {
    let run = Run::new(&small().replace("[\"1/4\", \"3/4\"]", "[0, 0]"), &[]);
    assert!(run.code == 0 && run.text.contains("8 training draws held one class"), "{}", run.text);
    assert_eq!(run.numbers("summary.csv", "median")[..6], [0.0; 6]);
}

#[test]
fn against_agrees_with_itself_and_exits_1_on_a_clear_difference() {
    let run = Run::new(&small(), &[]).again(&small(), &["--against", "results/trial/summary.csv"]);
    assert!(run.code == 0 && run.text.contains("0 of 18 cells"), "{}", run.text);
    let against = |run: Run, text: &str| {
        std::fs::write(run.folder.path().join("theirs.csv"), text).unwrap();
        run.again(&small(), &["--against", "theirs.csv"])
    };
    let run =
        against(run, "Setting;Dimension;Method;Median\n1,1;2;Logistic;0,9\n7;2;logistic;0,2\n");
    assert!(
        run.code == 1 && run.text.contains("1 of 1 cells") && run.text.contains("1 of its rows"),
        "{}",
        run.text
    );
    assert_eq!(against(run, "setting,dimension,method,median\n7,2,logistic,0.2\n").code, 2);
}

#[test]
fn claims_are_reproduced_contradicted_or_inconclusive() {
    let config = shipped("kernel")
        .replace("[100, 200, 400, 800, 1_600, 3_200]", "150")
        .replace("1_600", "50")
        .replace("10_000", "500");
    let verdict = |config: &str, replications| {
        let claims = Run::new(config, &["--replications", replications]).file("claims.csv");
        claims.lines().nth(1).unwrap().rsplit(',').next().unwrap().to_string()
    };
    assert_eq!(verdict(&config, "10"), "reproduced");
    assert_eq!(verdict(&config, "3"), "inconclusive");
    assert_eq!(
        verdict(
            &config.replace("baseline = \"piecewise, linear\"", "baseline = \"piecewise, RBF\""),
            "10"
        ),
        "contradicted"
    );
}

#[test]
fn on_rings_the_kernel_nears_the_bayes_loss_and_the_line_does_not() {
    let run = Run::new(
        &shipped("kernel")
            .replace("[100, 200, 400, 800, 1_600, 3_200]", "800")
            .replace("1_600", "50"),
        &["--replications", "2"],
    );
    let (median, bayes) =
        (run.numbers("summary.csv", "median"), run.numbers("summary.csv", "bayes")[0]);
    assert!((median[0] - bayes).abs() < 0.03 && median[1] > bayes + 0.1, "{}", run.text);
}

#[test]
fn every_loss_is_a_method_and_keeps_within_its_bound() {
    let methods =
        "\"exponential\", \"squared_hinge\", \"dwd\", \"logistic\"]\nmeasures = [\"excess_risk\"]";
    let run = Run::new(&small().replace("\"logistic\"]", methods), &[]);
    let [excess, bound] =
        ["excess_risk", "risk_bound"].map(|column| run.numbers("replications.csv", column));
    assert_eq!(excess.len(), 6 * 6 * 4);
    assert!(excess.iter().zip(&bound).all(|(excess, bound)| 0.0 <= *excess && excess <= bound));
}

#[test]
fn more_cuts_approach_logistic_regression() {
    let distances = Run::new(&shipped("spectrum"), &["--replications", "9"])
        .numbers("summary.csv", "score_distance");
    assert!(distances.is_sorted_by(|a, b| a > b) && distances[5] < 0.02, "{distances:?}");
}

#[test]
fn a_config_of_format_1_still_runs_and_its_summary_can_be_compared_with() {
    let stored =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../figures/tests/format-1/simulation/summary.csv");
    let run = Run::new(include_str!("format-1/config.toml"), &["--against", stored]);
    assert_eq!(run.code, 0, "{}", run.text);
    let header = |text: &str| text.lines().next().unwrap().to_string();
    let stored_header = header(&std::fs::read_to_string(stored).unwrap());
    assert!(header(&run.file("summary.csv")).starts_with(&stored_header));
    assert_eq!(run.numbers("summary.csv", "median").len(), 20);
}

#[test]
fn the_flags_and_columns_of_the_first_release_remain() {
    let config = include_str!("format-1/config.toml")
        .replace("powers_of_two = [-4, -2]", "values = [0.25, \"1/8\"]");
    let flags = ["--out", "results/trial", "--seed", "2", "--replications", "2", "--threads", "1"];
    let run = Run::new(&config, &flags);
    let risks = "excess_risk,excess_surrogate_risk,risk_bound,score_distance";
    let fits = "setting,dimension,replication,method,lambda,test_loss,training_rows,status,gap";
    let medians = "setting,dimension,method,median,standard_error,bayes,training_rows,cut_count";
    for (file, start) in [
        ("boundaries.csv", "kind,line,x1,x2"),
        ("claims.csv", "claim,method,part,difference,low,high,verdict"),
        ("replications.csv", &format!("{fits},{risks}")),
        ("sample.csv", "setting,x1,x2,label,probability"),
        ("summary.csv", &format!("{medians},replications,{risks}")),
        ("sample-fits.json", "["),
    ] {
        assert!(run.file(file).starts_with(start), "{file}");
    }
    assert!(run.file("resolved.toml").contains("seed = 2"));
}

#[test]
fn an_inconclusive_run_names_the_command_that_settles_it() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folder = tempfile::TempDir::new().unwrap();
    let run = |name: &str| {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_sims"));
        command.current_dir(&root).arg(format!("configs/{name}.toml"));
        let output =
            command.args(["--replications", "2", "--out"]).arg(folder.path()).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert!(run("sim1").contains("cargo run -p sims -- configs/sim1-confirm.toml"));
    assert!(run("sim2-confirm").contains("configs/sim2-confirm.toml --replications 1000"));
}
