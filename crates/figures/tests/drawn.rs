//! Runs the real binary, and reads positions back from the SVG through its own tick labels.

use std::path::{Path, PathBuf};
use std::process::Output;
use std::sync::LazyLock;

use assert_cmd::Command;
use roxmltree::{Document, Node};
use tempfile::TempDir;

type Point = (f64, f64);

const INK: &str = "#191919";
const ORANGE: &str = "#E69F00";
const GREEN: &str = "#009E73";
const BLUE: &str = "#0072B2";

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn run(config: &Path, results: &Path, out: &Path) -> Output {
    Command::new(env!("CARGO_BIN_EXE_figures"))
        .arg(config)
        .arg("--results")
        .arg(results)
        .arg("--out")
        .arg(out)
        .output()
        .unwrap()
}

/// The shipped figures, drawn once.
static DRAWN: LazyLock<PathBuf> = LazyLock::new(|| {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join("figures");
    let output = run(&root().join("configs/figures.toml"), &root().join("results"), &out);
    assert!(output.status.success(), "{output:?}");
    out
});

fn svg(name: &str) -> String {
    std::fs::read_to_string(DRAWN.join(format!("{name}.svg"))).unwrap()
}

fn number(node: Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

fn corners(node: Node) -> Vec<Point> {
    let pairs = node
        .attribute("points")
        .unwrap_or_default()
        .split_whitespace()
        .map(|pair| pair.split_once(',').unwrap());
    pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

/// What lies inside the n-th frame, in data coordinates: lines and circles, each with its colour.
struct Panel {
    lines: Vec<(String, Vec<Point>)>,
    rings: Vec<Point>,
    dots: Vec<(String, Point)>,
}

impl Panel {
    fn read(figure: &str, index: usize) -> Self {
        let text = svg(figure);
        let document = Document::parse(&text).unwrap();
        let tagged =
            |name: &'static str| document.descendants().filter(move |node| node.has_tag_name(name));
        let frame = corners(
            tagged("polyline")
                .filter(|node| {
                    node.attribute("stroke-width") == Some("9") && corners(*node).len() == 5
                })
                .nth(index)
                .unwrap(),
        );
        let ((left, bottom), (right, top)) = (frame[0], frame[2]);
        let inside = |&(x, y): &Point| (left..=right).contains(&x) && (top..=bottom).contains(&y);
        let labels = Vec::from_iter(tagged("text").filter_map(|node| {
            Some((
                number(node, "x"),
                number(node, "y"),
                node.text()?.trim().replace('−', "-").parse::<f64>().ok()?,
            ))
        }));
        let scale = |ticks: Vec<Point>| {
            let (a, b) = (ticks[0], ticks[ticks.len() - 1]);
            move |pixel: f64| a.1 + (pixel - a.0) * (b.1 - a.1) / (b.0 - a.0)
        };
        let x = scale(
            labels
                .iter()
                .filter(|l| l.1 == bottom + 130.0 && inside(&(l.0, top)))
                .map(|l| (l.0, l.2))
                .collect(),
        );
        let y = scale(
            labels
                .iter()
                .filter(|l| l.0 == left - 70.0 && inside(&(left, l.1)))
                .map(|l| (l.1, l.2))
                .collect(),
        );
        let data = |point: Point| (x(point.0), y(point.1));
        let lines = tagged("polyline").filter(|node| corners(*node).iter().all(inside));
        let circles = tagged("circle").map(|node| {
            (node.attribute("fill").unwrap().to_string(), (number(node, "cx"), number(node, "cy")))
        });
        let (rings, dots): (Vec<_>, Vec<_>) = circles
            .filter(|circle| inside(&circle.1))
            .map(|(fill, at)| (fill, data(at)))
            .partition(|circle| circle.0 == "none");
        Self {
            lines: lines
                .map(|node| {
                    (
                        node.attribute("stroke").unwrap().into(),
                        corners(node).into_iter().map(data).collect(),
                    )
                })
                .collect(),
            rings: rings.into_iter().map(|ring| ring.1).collect(),
            dots,
        }
    }

    fn lines(&self, colour: &str) -> Vec<&[Point]> {
        self.lines.iter().filter(|line| line.0 == colour).map(|line| &line.1[..]).collect()
    }

    /// Where a line of this colour jumps, and the value that it jumps to.
    fn steps(&self, colour: &str) -> Vec<Point> {
        self.lines(colour)[0]
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0)
            .map(|pair| pair[1])
            .collect()
    }
}

#[track_caller]
fn assert_near(found: &[Point], expected: &[Point], tolerance: f64) {
    let near =
        |(a, b): (&Point, &Point)| (a.0 - b.0).abs() < tolerance && (a.1 - b.1).abs() < tolerance;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(near),
        "{found:?} is not {expected:?}"
    );
}

fn logit(p: f64) -> f64 {
    (p / (1.0 - p)).ln()
}

#[test]
fn boundaries_lie_where_the_true_probability_equals_each_cut() {
    let panel = Panel::read("figure1-boundaries", 1);
    let log_odds = |(x, y): Point| 1.1 * x + 0.4 * y;
    let ends =
        Vec::from_iter(panel.lines(INK).iter().map(|line| (log_odds(line[0]), log_odds(line[1]))));
    assert_near(&ends, &[0.2, 0.4, 0.6].map(|cut| (logit(cut), logit(cut))), 0.01);
}

#[test]
fn the_theoretical_loss_steps_at_the_cuts_and_at_the_thresholds() {
    let steps = [(0.2, 2.0 / 3.0), (0.4, 4.0 / 15.0), (0.6, 0.0)];
    assert_near(&Panel::read("figure2-interval-loss", 1).steps(ORANGE), &steps, 0.005);
    assert_near(
        &Panel::read("figure3-margin-loss", 1).steps(ORANGE),
        &steps.map(|(cut, loss)| (logit(cut), loss)),
        0.005,
    );
    let soft = Panel::read("figure2-interval-loss", 2);
    assert!(soft.lines(ORANGE)[0].iter().all(|(p, loss)| (loss - (1.0 - p).powi(2)).abs() < 0.005));
    assert!(soft.lines(GREEN).concat().iter().all(|(p, loss)| (loss - p * p).abs() < 0.005));
}

#[test]
fn hinges_are_circled() {
    assert_near(&Panel::read("figure4-surrogates", 0).rings, &[(1.0, 0.0)], 0.01);
    assert_near(&Panel::read("figure4-surrogates", 1).rings, &[(0.0, 1.0), (1.0, 0.0)], 0.01);
    assert_near(
        &Panel::read("figure4-surrogates", 2).rings,
        &[(-0.863, 1.191), (0.0, 0.673), (1.683, 0.0)],
        0.01,
    );
    assert_near(
        &Panel::read("figure5-tangents", 1).rings,
        &[(2.502, 0.0), (0.863, 0.328), (0.0, 0.673)],
        0.01,
    );
}

#[test]
fn every_dash_of_a_tangent_lies_on_a_tangent_to_the_logistic_loss() {
    let dashes = Panel::read("figure5-tangents", 0).lines(BLUE).concat();
    let tangent = |p: f64, z: f64| -p * p.ln() - (1.0 - p) * (1.0 - p).ln() - (1.0 - p) * z;
    assert!(dashes.len() > 50);
    assert!(
        dashes
            .iter()
            .all(|&(z, loss)| [0.2, 0.4, 0.6].iter().any(|&p| (tangent(p, z) - loss).abs() < 0.02))
    );
}

#[test]
fn the_simulation_figure_shows_the_results_files() {
    for line in Panel::read("figure6-sim1", 0).lines(INK) {
        // Whatever the rotation, a boundary's midpoint is 8/3 from the origin.
        assert!(
            (line[0].0.midpoint(line[1].0).hypot(line[0].1.midpoint(line[1].1)) - 8.0 / 3.0).abs()
                < 0.02
        );
    }
    assert_eq!(Panel::read("figure7-sim2", 0).lines(INK).len(), 3);
    let summary = std::fs::read_to_string(root().join("results/sim1/summary.csv")).unwrap();
    let rows = summary
        .lines()
        .map(|line| Vec::from_iter(line.split(',')))
        .filter(|row| row[0] == "1.2" && row[2] == "piecewise");
    let panel = Panel::read("figure6-sim1", 2);
    let drawn =
        Vec::from_iter(panel.dots.iter().filter(|dot| dot.0 == BLUE).map(|dot| (0.0, dot.1.1)));
    assert_near(&drawn, &Vec::from_iter(rows.map(|row| (0.0, row[3].parse().unwrap()))), 5e-5);
    assert!((panel.lines(INK)[0][0].1 - 2.0 / 9.0).abs() < 5e-5);
}

#[test]
fn the_kernel_figure_has_closed_boundaries_near_the_rings() {
    let panel = Panel::read("kernel", 0);
    // Noise can leave small islands beside the two rings.
    let lines = Vec::from_iter(panel.lines(BLUE).into_iter().filter(|line| line.len() > 100));
    let radius =
        |line: &&[Point]| line.iter().map(|(x, y)| x.hypot(*y)).sum::<f64>() / line.len() as f64;
    assert_near(
        &Vec::from_iter(lines.iter().map(|line| (radius(line), 0.0))),
        &[(3.6, 0.0), (1.6, 0.0)],
        0.5,
    );
    assert!(lines.iter().all(|line| line[0] == line[line.len() - 1]));
}

#[test]
fn the_cohort_figure_marks_the_thresholds_and_says_synthetic() {
    let panel = Panel::read("figure8-adni-synthetic", 1);
    let thresholds = Vec::from_iter(panel.lines(INK).iter().map(|line| (line[0].0, line[1].0)));
    assert_near(&thresholds, &[0.25, 0.5, 0.75].map(|cut| (logit(cut), logit(cut))), 0.01);
    assert!(svg("figure8-adni-synthetic").contains("Synthetic"));
}

#[test]
fn a_png_has_its_text_with_no_system_font() {
    let text = svg("figure2-interval-loss");
    let png = std::fs::read(DRAWN.join("figure2-interval-loss.png")).unwrap();
    assert_eq!(png, charts::to_png(&text).unwrap());
    assert_ne!(png, charts::to_png(&text.replace("Predicted interval", "")).unwrap());
}

#[test]
fn own_results_are_drawn_with_their_text_as_text_and_missing_ones_name_their_command() {
    let folder = TempDir::new().unwrap();
    let (own, config) = (folder.path().join("own"), folder.path().join("figures.toml"));
    std::fs::create_dir(&own).unwrap();
    for file in ["summary.csv", "sample.csv", "boundaries.csv"] {
        let text = std::fs::read_to_string(root().join("results/sim1").join(file)).unwrap();
        std::fs::write(own.join(file), text.replace("\n1.1,", "\n<b>&\u{1},")).unwrap();
    }
    std::fs::write(&config, "[figures]\na = { kind = 'simulation', results = 'own' }\nb = { kind = 'simulation', results = 'absent' }").unwrap();
    let output = run(&config, folder.path(), folder.path());
    assert_eq!(output.status.code(), Some(2));
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("cargo run -p sims -- configs/absent.toml")
    );
    let text = std::fs::read_to_string(folder.path().join("a.svg")).unwrap();
    assert!(
        Document::parse(&text)
            .unwrap()
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.trim() == "Setting <b>&"))
    );

    std::fs::write(&config, "[figures]\na = { kind = 'tangents', cuts = [0.6, 0.2] }").unwrap();
    let error = String::from_utf8(run(&config, folder.path(), folder.path()).stderr).unwrap();
    assert!(error.contains("figures.a") && error.contains("must rise"), "{error}");
}

#[test]
fn a_config_and_results_of_format_1_are_still_drawn() {
    let (stored, out) = (root().join("crates/figures/tests/format-1"), TempDir::new().unwrap());
    let output = run(&stored.join("figures.toml"), &stored, out.path());
    assert!(output.status.success(), "{output:?}");
    assert_eq!(std::fs::read_dir(&out).unwrap().count(), 2 * 10);
    assert!(std::fs::read_to_string(out.path().join("cohort.svg")).unwrap().contains("Unsure"));
}
