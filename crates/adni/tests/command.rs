//! Drives the real binary in a scratch folder. Every ADNI-like row here is invented.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn shipped(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("configs/{name}.toml"))).unwrap()
}

struct Run {
    folder: TempDir,
    code: i32,
    text: String,
}

impl Run {
    /// The first of `files`, if any, is given as `--data`.
    fn new(config: &str, files: &[(&str, &str)], flags: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files.iter().chain([&("trial.toml", config)]) {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let data = files.first().into_iter().flat_map(|file| ["--data", file.0]);
        let mut command = Command::new(env!("CARGO_BIN_EXE_adni"));
        let output = command
            .current_dir(&folder)
            .args(["trial.toml", "--replications", "3"])
            .args(data)
            .args(flags)
            .output()
            .unwrap();
        Self {
            folder,
            code: output.status.code().unwrap(),
            text: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        }
    }

    fn file(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path().join("results/trial").join(name))
            .unwrap_or_else(|_| panic!("{}", self.text))
    }

    fn summary(&self) -> serde_json::Value {
        serde_json::from_str(&self.file("summary.json")).unwrap()
    }

    fn kept(&self) -> Vec<u64> {
        self.summary()["steps"]
            .as_array()
            .unwrap()
            .iter()
            .map(|step| step["kept"].as_u64().unwrap())
            .collect()
    }

    /// One column of `subjects.csv`, by id.
    fn subjects(&self, column: usize) -> BTreeMap<String, String> {
        self.file("subjects.csv")
            .lines()
            .skip(1)
            .map(|line| Vec::from_iter(line.split(',')))
            .map(|row| (row[0].into(), row[column].into()))
            .collect()
    }

    #[track_caller]
    fn assert_refused(&self, expected: &str) {
        assert!(self.code == 2 && self.text.contains(expected), "{}", self.text);
    }
}

const DIAGNOSIS: usize = 1;
const SCORE: usize = 2;

/// Twelve controls and twelve patients, then one subject for each rule.
fn adnimerge() -> String {
    let mut text = String::from(
        "RID,VISCODE,VISCODE2,DX.bl,DX,Years.bl,Hippocampus,Hippocampus.bl,ICV,ICV.bl,ABETA\n",
    );
    for rid in 1..=24 {
        let (baseline, visit, volume) =
            if rid <= 12 { ("CN", "NL", 7_000) } else { ("AD", "Dementia", 5_900) };
        text += &format!(
            "{rid},bl,,{baseline},{visit},0,{},,1500000,,{}\n",
            volume + 130 * (rid % 12),
            600 + 40 * (rid * 7 % 24)
        );
    }
    text + "101,bl,,LMCI,MCI,0,6600,,1500000,,>1700\n101,m36,,LMCI,MCI to Dementia,3.04,1,,1,,\n\
        102,v03,bl,EMCI,MCI,0,3300,,750000,,1700\n102,v21,m36,EMCI,MCI,3,1,,1,,\n102,v31,m48,EMCI,Dementia,4,1,,1,,\n\
        103,bl,,LMCI,MCI,0,6600,,1500000,,\n103,m24,,LMCI,MCI,2,1,,1,,\n103,m36,,LMCI, ,3,1,,1,,\n\
        104,bl,,LMCI,MCI,0,6600,,1500000,,\n104,m24,,LMCI,MCI,2,1,,1,,\n104,m48,,LMCI,Dementia,4,1,,1,,\n\
        105,sc,,SMC,,0,6600,,1500000,,\n105,4_bl,,SMC,CN,0,-4,,-4,,1700\n\
        106,f,,CN,CN,0,6600,,1500000,,\n\
        107,bl,,NA,,0,6600,,1500000,,\n\
        108,bl,,AD,Dementia,0,-1,,1500000,,900\n\
        109,bl,,LMCI,MCI,0,,6600,,1500000,1700\n109,init,,LMCI,Dementia,1.5,1,,1,,\n"
}

fn adnimerge_config() -> String {
    let config = shipped("adnimerge")
        .replace("\"Ventricles\", ", "")
        .replace(", \"WholeBrain\", \"Entorhinal\", \"Fusiform\", \"MidTemp\"", "");
    config.replace("numeric = []", "numeric = [\"ABETA\"]")
}

#[test]
fn adnimerge_gives_diagnoses_from_the_follow_up_and_volumes_per_icv() {
    let run = Run::new(&adnimerge_config(), &[("merge.csv", &adnimerge())], &[]);
    assert_eq!(run.kept(), [33, 32, 31, 29, 28]);
    let (diagnoses, scores, ids) =
        (run.subjects(DIAGNOSIS), run.subjects(SCORE), ["101", "102", "105", "109"]);
    assert_eq!(ids.map(|id| &diagnoses[id]), ["pMCI", "sMCI", "NC", "pMCI"]);
    // The four have the same share of ICV and the same ABETA, each written in another way.
    assert!(ids.iter().all(|&id| scores[id] == scores["101"]) && scores["1"] != scores["101"]);

    let longer =
        Run::new(&adnimerge_config().replace("= 36", "= 48"), &[("merge.csv", &adnimerge())], &[])
            .subjects(DIAGNOSIS);
    assert_eq!(["102", "104"].map(|id| &longer[id]), ["pMCI", "pMCI"]);
    Run::new(
        &adnimerge_config(),
        &[("merge.csv", &adnimerge().replace("to Dementia", "to Demntia"))],
        &[],
    )
    .assert_refused("Demntia");
}

#[test]
fn a_freesurfer_table_is_joined_by_its_latest_accepted_baseline_run() {
    let mut scans = String::from(
        "RID,VISCODE,RUNDATE,OVERALLQC,ST10CV_UCSFFSX_1,ST29SV_UCSFFSX_1,ST24TA_UCSFFSX_1\n",
    );
    scans.extend(
        (1..=22).map(|rid| format!("{rid},sc,2012-01-01,Pass,1500000,{},2\n", 4_000 - 50 * rid)),
    );
    scans += "23,sc,2012-01-01,Fail,1500000,3000,2\n24,m12,2012-01-01,Pass,1500000,3000,2\n\
        101,scmri,2012-01-01,,1500000,3000,2\n\
        102,sc,2013-02-01,Pass,750000,1500,3\n102,sc,2012-11-30,Pass,1500000,9000,2\n\
        109,sc,2012-01-01,Pass,1500000,3000,2\n109,sc,2014-01-01,Fail,1500000,3000,2\n";
    let config = include_str!("format-1/adnimerge.toml");
    let run = Run::new(config, &[("merge.csv", &adnimerge()), ("scans.csv", &scans)], &[]);
    assert_eq!(run.kept()[4..], [26, 24, 24]);
    assert_eq!(run.summary()["feature_count"], 3);
    assert_eq!(run.subjects(SCORE)["102"], run.subjects(SCORE)["101"]);
}

#[test]
fn synthetic_outputs_say_so_and_do_not_depend_on_the_threads() {
    let config = shipped("adni-synthetic").replace("Synthetic stand-in", "A stand-in");
    let [one, two] = ["1", "2"].map(|threads| Run::new(&config, &[], &["--threads", threads]));
    for file in ["subjects.csv", "replications.csv", "summary.json"] {
        assert!(one.file(file) == two.file(file) && one.file(file).contains("synthetic"));
    }
    assert!(one.text.starts_with("Synthetic") && one.text.contains("no evidence"));
    assert_eq!(one.subjects(SCORE).len(), 804);
    assert_eq!(one.summary()["in_expected_order"], true);
    assert_eq!(
        Run::new(&config.replace("0.7, 1.5", "1.5, 0.7"), &[], &[]).summary()["in_expected_order"],
        false
    );
}

#[test]
fn the_nested_loss_finds_no_signal_in_noise_and_some_in_the_real_data() {
    let advantage = |run: Run| {
        run.summary()["base_rate_loss"].as_f64().unwrap()
            - run.summary()["nested_piecewise"]["mean"].as_f64().unwrap()
    };
    assert!(
        advantage(Run::new(
            &shipped("adni-synthetic").replace("0.7, 1.5, 2.2", "0, 0, 0"),
            &[],
            &[]
        )) < 0.02
    );
    let data = std::fs::read_to_string(root().join("data/alzheimer-csf.csv")).unwrap();
    assert!(advantage(Run::new(&shipped("alzheimer-csf"), &[("csf.csv", &data)], &[])) > 0.08);
}

#[test]
fn the_intermediate_groups_do_not_touch_the_fit() {
    let ends = String::from_iter(
        (0..20).map(|k| format!("s{k},{},{}\n", if k < 10 { "cn" } else { "AD" }, k + k * 5 % 7)),
    );
    let scores = |extra: &str| {
        Run::new(&shipped("adni"), &[("table.csv", &format!("ID,Group,x\n{ends}{extra}"))], &[])
            .subjects(SCORE)
    };
    let mut all = scores("=1+1,sMCI,1e6\n");
    assert!(all.remove("'=1+1").is_some());
    assert_eq!(all, scores(""));
}

#[test]
fn bad_input_says_what_to_do() {
    let without_data = Run::new(&shipped("adni"), &[], &[]);
    ["--data", "adni.loni.usc.edu", "alzheimer-csf.toml", "adni-synthetic.toml"]
        .iter()
        .for_each(|text| without_data.assert_refused(text));
    for (table, expected) in [
        ("id,group,x\na,NC,1\na,AD,2\n", "one row per subject"),
        ("id,group,x\na,NC,1\nb,sMCI,2\n", "no subject has the diagnosis \"AD\""),
        ("id,group,x\na,NC,1\nb,AD,2\n", "too few cases for the folds"),
    ] {
        Run::new(&shipped("adni"), &[("table.csv", table)], &[]).assert_refused(expected);
    }
    Run::new(&shipped("adni").replace("folds", "fold"), &[], &[]).assert_refused("fold");
    Run::new(&shipped("adni-synthetic").replace("225, ", ""), &[], &[])
        .assert_refused("data.synthetic.subjects");
}

#[test]
fn configs_of_format_1_still_run() {
    let table = [("table.csv", include_str!("format-1/table.csv"))];
    let run = Run::new(include_str!("format-1/table.toml"), &table, &[]);
    let diagnoses = run.subjects(DIAGNOSIS);
    assert_eq!(diagnoses.len(), 14);
    assert_eq!(["s0", "s6", "s8"].map(|id| &diagnoses[id]), ["Well", "Unsure", "Ill"]);
    let run = Run::new(include_str!("format-1/synthetic.toml"), &[], &[]);
    assert_eq!(run.subjects(SCORE).len(), 22);
}

#[test]
fn the_flags_columns_and_keys_of_the_first_release_remain() {
    let flags = ["--out", "results/trial", "--seed", "2", "--threads", "1"];
    let run = Run::new(include_str!("format-1/synthetic.toml"), &[], &flags);
    let subjects = "id,diagnosis,score,group,pc1,pc2,stability,data";
    assert!(run.file("subjects.csv").starts_with(subjects));
    let replications = "replication,lambda,piecewise_loss,logistic_loss,data";
    assert!(run.file("replications.csv").starts_with(replications));
    let stored = include_str!("../../figures/tests/format-1/cohort/summary.json");
    assert_has_keys(&run.summary(), &serde_json::from_str(stored).unwrap());

    // The two keys that no stored config uses.
    let table = [("table.csv", include_str!("format-1/table.csv"))];
    let run =
        Run::new(&format!("{}sheet = \"a\"", include_str!("format-1/table.toml")), &table, &[]);
    assert!(run.text.contains("not a workbook"), "{}", run.text);
    let config = format!("{}suffix = \"_A\"", include_str!("format-1/adnimerge.toml"));
    assert!(Run::new(&config, &[], &[]).text.contains("needs its table"));
}

fn assert_has_keys(found: &serde_json::Value, released: &serde_json::Value) {
    for (key, value) in released.as_object().into_iter().flatten() {
        assert_has_keys(found.get(key).expect(key), value);
    }
    if let Some(first) = released.get(0) {
        assert_has_keys(&found[0], first);
    }
}

#[test]
fn the_baseline_diagnosis_wins_and_every_exclusion_has_its_reason() {
    let rows = adnimerge()
        + "201,bl,,LMCI,Dementia,0,6000,,1500000,,\n202,bl,,EMCI,CN,0,7000,,1500000,,\n\
           203,bl,,AD,MCI,0,6500,,1500000,,\n203,m36,,AD,MCI,3,1,,1,,\n204,bl,,AD,,0,6000,,1500000,,\n";
    let config = adnimerge_config().replace("smc_is_normal = true", "smc_is_normal = false");
    let run = Run::new(&config, &[("merge.csv", &rows)], &[]);
    let diagnoses = run.subjects(DIAGNOSIS);
    assert_eq!(["201", "202", "203", "204"].map(|id| &diagnoses[id]), ["AD", "NC", "sMCI", "AD"]);
    assert_eq!(run.summary()["diagnosis_disagreements"], 3);
    assert_eq!(
        run.file("excluded.csv"),
        "id,reason\n106,no baseline visit\n105,significant memory concern\n107,no baseline diagnosis\n\
         103,MCI with its outcome at 36 months unknown\n104,MCI with its outcome at 36 months unknown\n\
         108,no baseline scan\n"
    );
}

/// DXSUM, and two FreeSurfer tables. Subjects 31 to 33 each have a best scan of 3000, and 34 has none.
fn adni4() -> [String; 3] {
    let mut diagnoses = String::from("RID,VISCODE,VISCODE2,EXAMDATE,DIAGNOSIS\n");
    let header = "RID,VISCODE2,IMAGEUID,RUNDATE,OVERALLQC,ST10CV,ST29SV\n";
    let mut scans = String::from(header);
    for rid in 1..=24 {
        diagnoses += &format!("{rid},4_bl,bl,,{}\n", if rid <= 12 { 1 } else { 3 });
        scans +=
            &format!("{rid},sc,{rid},2024-01-01,,1500000,{}\n", 4_000 - 50 * rid + 200 * (rid % 3));
    }
    diagnoses += "31,4_bl,,,2\n31,4_m12,,,3\n32,bl,,2020-03-01,2\n32,y3,,2023-02-25,2\n33,bl,,,1\n33,bl,,,3\n34,bl,,,1\n";
    scans += "31,sc,100,2025-01-01,,1500000,1\n31,sc,101,2024-01-01,Pass,1500000,3000\n\
        32,sc,102,2024-01-01,Pass,1500000,1\n32,sc,103,2024-02-01,Pass,1500000,3000\n32,sc,99,2024-02-01,Pass,1500000,2\n\
        33,sc,104,2024-01-01,,1500000,1\n34,bl,,,,,\n";
    [diagnoses, scans, format!("{header}33,sc,105,2015-01-01,Pass,750000,1500\n")]
}

fn run_adni4([diagnoses, scans, older]: &[String; 3]) -> Run {
    let config = shipped("adni-dxsum")
        .replace("data/UCSFFSX7", "scans")
        .replace("files = []", "files = ['older.csv']");
    Run::new(&config, &[("dxsum.csv", diagnoses), ("scans.csv", scans), ("older.csv", older)], &[])
}

#[test]
fn dxsum_is_joined_with_the_best_scan_whatever_the_order_of_the_rows() {
    let run = run_adni4(&adni4());
    let (diagnoses, scores) = (run.subjects(DIAGNOSIS), run.subjects(SCORE));
    assert_eq!(["1", "32", "31", "24"].map(|id| &diagnoses[id]), ["NC", "sMCI", "pMCI", "AD"]);
    assert!(scores["31"] == scores["32"] && scores["31"] == scores["33"]);
    assert_eq!(run.file("excluded.csv"), "id,reason\n34,no baseline FreeSurfer scan\n");

    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..8 {
        let shuffled = run_adni4(&adni4().map(|text| {
            let mut lines = Vec::from_iter(text.lines());
            lines[1..].shuffle(&mut rng);
            lines.join("\n")
        }));
        assert!(
            ["subjects.csv", "excluded.csv", "summary.json"]
                .iter()
                .all(|file| shuffled.file(file) == run.file(file))
        );
    }
}

#[test]
fn a_row_without_a_scan_is_left_out_of_a_plain_table() {
    let rows = String::from_iter(
        (0..20)
            .map(|k| format!("s{k},{},70,{k},{}\n", if k < 10 { "NC" } else { "AD" }, k * 5 % 7)),
    );
    let table = format!("ID,Group,age,left,right\n{rows}blank,AD,71,,\nhalf,AD,71,3,\n");
    let run = Run::new(&shipped("adni"), &[("table.csv", &table)], &[]);
    assert_eq!(
        run.file("excluded.csv"),
        "id,reason\nblank,no scan: most measurements are missing\n"
    );
    assert_eq!(run.kept().last(), Some(&21));
}

#[test]
fn every_kind_finds_the_region_that_matters_and_a_lasso_drops_others() {
    let rows = (0..80).map(|k| {
        let (group, level) = if k < 40 { ("NC", 20) } else { ("AD", 0) };
        format!("s{k},{group},{},{},{}\n", level + k * 11 % 29, k * 7 % 13, k * 5 % 17)
    });
    let table = format!("ID,Group,hippocampus,left,right\n{}", String::from_iter(rows));
    for (from, to) in [
        ("l1_ratio = 0", "l1_ratio = 1"),
        ("l = \"linear", "l = \"additive"),
        ("l = \"linear", "l = \"blend"),
    ] {
        let regions = Run::new(&shipped("adni").replace(from, to), &[("table.csv", &table)], &[])
            .file("regions.csv");
        let lines =
            Vec::from_iter(regions.lines().skip(1).map(|line| Vec::from_iter(line.split(','))));
        assert_eq!([lines[0][0], lines[0][2], lines[0][3]], ["hippocampus", "-1", "1.0"], "{to}");
        assert!(to != "l1_ratio = 1" || lines[2][3] != "1.0", "{regions}");
    }
}
