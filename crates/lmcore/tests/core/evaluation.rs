use lmcore::{Cuts, GroupTable, auc};
use proptest::prelude::*;

use crate::data::*;

#[test]
fn the_group_table_matches_a_count_by_hand() {
    let cuts = Cuts::new([0.1, 0.5]).unwrap();
    let table =
        GroupTable::new(&cuts, &[0, 0, 2], &[true, false, true], Some(&[10.0, 30.0, 2.0])).unwrap();
    let (low, high) = table.groups()[0].rate_interval().unwrap();
    // The ends of Wilson's interval are the rates at which the score statistic is ±1.96.
    let statistic = |p: f64| (0.25 - p) / (p * (1.0 - p) / 40.0).sqrt();
    assert_close(&[statistic(low), statistic(high)], &[1.959964, -1.959964], 1e-6);
    assert_eq!([0, 1, 2].map(|group| table.misses_promise(group)), [true, false, false]);
    assert_eq!(table.groups()[1].rate(), None);
    assert_close(&[table.theoretical_loss()], &[10.0 * 1.4 / 42.0], 1e-12);
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn auc_is_the_share_of_pairs_won(rows in prop::collection::vec((0..6i32, any::<bool>()), 1..30)) {
        let (scores, labels): (Vec<_>, Vec<_>) = rows.iter().map(|&(score, label)| (f64::from(score), label)).unzip();
        let pairs = rows.iter().filter(|a| a.1).flat_map(|a| rows.iter().filter(|b| !b.1).map(move |b| f64::from((a.0 - b.0).signum() + 1) / 2.0));
        let pairs = Vec::from_iter(pairs);
        let expected = (!pairs.is_empty()).then(|| pairs.iter().sum::<f64>() / pairs.len() as f64);
        prop_assert_eq!(auc(&scores, &labels, None).unwrap(), expected);
    }
}
