//! How often `check` and `repair` say more than is so. With `VERDICTS_LOG` set, each case is named.

mod damaged;
mod installed;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::program::program;

pub fn run() {
    installed::run();
    damaged::run();
}

/// What the program makes of a file, given no hint.
struct Verdict {
    report: Value,
    /// What `repair` wrote, if it changed anything.
    repaired: Option<Vec<u8>>,
    /// Whether either command used the word.
    says_verified: bool,
}

impl Verdict {
    fn on(file: &Path) -> Self {
        let run = |words: &[&str]| Command::new(program()).args(words).arg(file).output().unwrap();
        let (check, repair) = (run(&["check", "--json"]), run(&["repair", "-o", "-"]));
        assert!(check.status.code().is_some_and(|code| code <= 2), "{file:?}: {check:?}");
        let report: Value = serde_json::from_slice(&check.stdout).unwrap_or_default();
        let says_verified = report["certainty"] == "verified"
            || String::from_utf8_lossy(&repair.stderr).contains(", verified:");
        let repaired = (repair.status.success() && report["ok"] != true).then_some(repair.stdout);
        Self { report, repaired, says_verified }
    }

    fn is_ok(&self) -> bool {
        self.report["ok"] == true
    }

    /// The codes of the causes that are stated as facts, or of those that are guessed.
    fn causes(&self, guessed: bool) -> Vec<&str> {
        let causes = self.report["causes"].as_array().into_iter().flatten();
        causes
            .filter(|cause| cause["guessed"] == guessed)
            .filter_map(|cause| cause["code"].as_str())
            .collect()
    }

    fn log(&self, what: &str, name: &str) {
        if std::env::var_os("VERDICTS_LOG").is_some() {
            eprintln!("{what}: {name}: {} {}", self.report["format"], self.report["causes"]);
        }
    }
}

/// The seed of the choices, which `VERDICTS_SEED` changes.
fn random() -> fastrand::Rng {
    let seed = std::env::var("VERDICTS_SEED").ok().and_then(|seed| seed.parse().ok());
    fastrand::Rng::with_seed(seed.unwrap_or(1977))
}
