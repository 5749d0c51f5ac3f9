//! Comparing codecs on a file and on a folder.

use std::fs;
use std::time::Duration;

use insta::assert_snapshot;
use tempfile::TempDir;

use super::Explorer;
use crate::codec::testing::{encoded, noise, prose};
use crate::ui::features::compare::Comparison;

impl Explorer {
    fn comparison(&mut self) -> &mut Comparison {
        self.0.component().unwrap()
    }

    /// Each row takes half as long again as the one before it.
    fn with_fixed_times(&mut self) -> &mut Self {
        for (index, row) in (0..).zip(&mut self.comparison().rows) {
            for outcome in row.results.iter_mut().chain(&mut row.total).flatten() {
                let time = Duration::from_micros(20).mul_f64(1.5f64.powi(index));
                outcome.encode_time = outcome.encode_time.and(Some(time));
                outcome.decode_time = Some(Duration::from_micros(10));
            }
        }
        self
    }
}

fn folder() -> (Explorer, TempDir) {
    let folder = TempDir::new().unwrap();
    let site = folder.path().join("site");
    fs::create_dir_all(site.join("img")).unwrap();
    let files = [("empty", Vec::new()), ("img/logo", noise(1, 900)), ("index", prose(1, 3000))];
    for (name, bytes) in files {
        fs::write(site.join(name), bytes).unwrap();
    }
    let mut explorer = Explorer::encoding("lz77", b"abc");
    explorer.press("Ctrl-O").answer_with(&site).press("").with_fixed_times();
    (explorer, folder)
}

#[test]
fn the_comparison_its_charts_and_a_difference() {
    let mut explorer = Explorer::encoding("lz77", &prose(1, 3000));
    assert_snapshot!("table", explorer.press("c").with_fixed_times().picture());
    assert_snapshot!("chart", explorer.press("Tab").picture());
    assert_snapshot!("sweep", explorer.press("Tab Right").with_fixed_times().picture());
    assert_snapshot!("difference", explorer.press("a g b").picture());
}

#[test]
fn the_chosen_point_has_a_label_at_any_size() {
    let mut explorer = Explorer::reading("gzip", &encoded("gzip", &prose(2, 3000)));
    explorer.press("c Tab g").with_fixed_times();
    for _ in 0..explorer.comparison().rows.len() {
        let comparison = explorer.comparison();
        let names = match &comparison.rows[comparison.chosen].setup {
            Some(setup) => {
                [setup.to_string(), format!("{} {}", setup.codec, setup.short_settings())]
            }
            None => ["the file's own"; 2].map(String::from),
        };
        for (columns, rows) in [(40, 10), (80, 24), (200, 60)] {
            let screen = explorer.resize(columns, rows).text();
            let chart = screen.split_once('\n').unwrap().1;
            assert!(
                names.iter().any(|name| chart.contains(name.trim_end())),
                "{names:?}\n{screen}"
            );
        }
        explorer.press("Down");
    }
}

#[test]
fn a_librarys_row_is_explored_but_its_choices_are_not_claimed_as_ours() {
    let mut explorer = Explorer::encoding("lz77", &prose(1, 3000));
    explorer.resize(100, 30).press("c Tab Tab").click("zstd level 19").shows("decoder: libzstd 1.");
    explorer.press("Enter").shows("zstd · libzstd 1.").shows("level 19");
    explorer.press("m s Tab").shows("only its decoding can be shown");
    explorer.press("Esc o").shows("Written by libzstd").shows("automatic");
    explorer.press("Down Down Right").shows("level 20");
}

#[test]
fn nothing_is_marked_where_storing_is_best() {
    let mut explorer = Explorer::encoding("lz77", &noise(1, 2000));
    explorer.press("c").shows("no verified row is smaller than storing");
    assert!(!explorer.text().contains(['★', '◆']));
}

#[test]
fn a_folder_leads_from_its_totals_to_one_files_tokens_and_back() {
    let (mut explorer, _folder) = folder();
    assert_snapshot!("folder", explorer.picture());
    assert_snapshot!("by_file", explorer.press("g Enter G Right").picture());

    let comparison = explorer.comparison();
    let row = &comparison.rows[comparison.chosen];
    let expected = (row.setup.clone().unwrap().codec, row.results[2].clone().unwrap().stream_bytes);
    explorer.press("Enter").shows("site › index").shows("Tokens");
    assert_eq!((explorer.model().codec().clone(), explorer.model().stream_len()), expected);
    explorer.press("<").shows("Ratio by file").press("Esc Esc").shows("Total of 3 files");
}

#[test]
fn files_sort_by_size_and_by_ratio() {
    let (mut explorer, _folder) = folder();
    let is_above =
        |explorer: &Explorer, one, other| explorer.place_of(one).1 < explorer.place_of(other).1;
    assert!(is_above(explorer.press("Enter s"), "index", "img/logo"));
    assert!(is_above(explorer.press("s"), "img/logo", "index"));
}

#[test]
fn a_file_that_is_gone_fails_by_name() {
    let (mut explorer, folder) = folder();
    fs::remove_file(folder.path().join("site/index")).unwrap();
    explorer.press("Enter G Enter").shows("Cannot open index: no such file");
    explorer.press("Esc Right Tab Tab G").shows("failed: on index, no such file");
}

#[test]
fn a_folder_survives_any_keys_at_any_size() {
    let (mut explorer, _folder) = folder();
    let keys = ["Up", "Down", "g", "G", "Enter", "Esc", "Tab", "s", "a", "<", "PgDn"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let (columns, rows) = (random.u16(1..170), random.u16(1..50));
        let screen = explorer.resize(columns, rows).press(random.choice(keys).unwrap()).text();
        assert_eq!(screen.split('\n').count(), usize::from(rows));
    }
}
