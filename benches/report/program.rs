//! The `lzscope` program, which Cargo does not build for another package's benchmark by itself.

use std::process::{Command, Stdio};
use std::sync::LazyLock;

use serde_json::Value;

/// The path of the release build.
pub fn program() -> &'static str {
    static PATH: LazyLock<String> = LazyLock::new(build);
    &PATH
}

fn build() -> String {
    let output = Command::new(env!("CARGO"))
        .args(["build", "--release", "--bin", "lzscope", "--message-format=json"])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
        .stderr(Stdio::inherit())
        .output()
        .expect("cargo runs");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let mut paths =
        messages.flatten().filter_map(|message| message["executable"].as_str().map(String::from));
    paths.next().expect("the program builds")
}
