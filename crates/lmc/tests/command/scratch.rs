use assert_cmd::Command;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tempfile::TempDir;

pub struct Scratch(pub TempDir);

pub struct Printed {
    pub out: String,
    pub err: String,
}

/// Two features and a 0/1 label that follows the first.
pub fn rows(count: usize) -> Vec<(f64, f64, u8)> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let row = |_| {
        let (a, b) = (
            f64::from(rng.random_range(-192..192)) / 64.0,
            f64::from(rng.random_range(-64..64)) / 64.0,
        );
        (a, b, u8::from(rng.random_bool(1.0 / (1.0 + (-1.5 * a).exp()))))
    };
    (0..count).map(row).collect()
}

/// A table of [`rows`], each written by `line` from its number and values.
pub fn table(header: &str, count: usize, line: impl Fn(usize, f64, f64, u8) -> String) -> String {
    rows(count)
        .into_iter()
        .enumerate()
        .fold(format!("{header}\n"), |text, (k, (a, b, y))| text + &line(k, a, b, y) + "\n")
}

pub fn plain(count: usize) -> String {
    table("a,b,y", count, |_, a, b, y| format!("{a},{b},{y}"))
}

pub fn column(csv: &str, name: &str) -> Vec<f64> {
    let index = csv.lines().next().unwrap().split(',').position(|header| header == name).unwrap();
    csv.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance),
        "{found:?} is not {expected:?}"
    );
}

impl Scratch {
    /// A folder that holds `data.csv`.
    pub fn new(data: &str) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.write("data.csv", data);
        scratch
    }

    /// The same, with `model.json` fitted to it.
    #[track_caller]
    pub fn fitted(data: &str, flags: &str) -> Self {
        let scratch = Self::new(data);
        scratch.ok(&format!("fit data.csv --label y -o model.json {flags}"));
        scratch
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn model(&self) -> Value {
        serde_json::from_str(&self.read("model.json")).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lmc"));
        command.current_dir(&self.0).args(words.split_whitespace());
        command
    }

    #[track_caller]
    fn run(&self, words: &str, code: i32) -> Printed {
        let output = self.command(words).output().unwrap();
        let printed = Printed {
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        };
        assert_eq!(output.status.code(), Some(code), "{words}: {}", printed.err);
        printed
    }

    #[track_caller]
    pub fn ok(&self, words: &str) -> Printed {
        self.run(words, 0)
    }

    #[track_caller]
    pub fn refuses(&self, words: &str, expected: &str) {
        let Printed { out, err } = self.run(words, 2);
        assert!(out.is_empty() && err.contains(expected), "{words}: {err}");
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{words} --json")).out).unwrap()
    }

    #[track_caller]
    pub fn scores(&self, file: &str) -> Vec<f64> {
        column(&self.ok(&format!("predict model.json {file}")).out, "score")
    }
}
