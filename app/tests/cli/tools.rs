//! Outside programs that some tests need.

use std::process::{Command, Stdio};

/// Whether the command can be started and, if `must_succeed`, does. If not, the test is to be
/// skipped, unless `PITCHFALL_REQUIRE_TOOLS=1` forbids that.
pub(crate) fn available(command: &mut Command, must_succeed: bool) -> bool {
    let status = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
    let found = status.is_ok_and(|status| status.success() || !must_succeed);
    if !found {
        let required = std::env::var_os("PITCHFALL_REQUIRE_TOOLS").is_some_and(|it| it == "1");
        assert!(!required, "this test needs {command:?}");
        skip(&format!("cannot run {command:?}"));
    }
    found
}

/// Written past the test harness, which hides what passing tests print.
pub(crate) fn skip(reason: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "skipped: {reason}");
}

pub(crate) fn has_ffmpeg() -> bool {
    available(Command::new("ffmpeg").arg("-version"), true)
}

/// Runs ffmpeg in a folder; the arguments are split at spaces.
pub(crate) fn ffmpeg(folder: &std::path::Path, arguments: &str) -> Vec<u8> {
    let mut command = Command::new("ffmpeg");
    command
        .current_dir(folder)
        .args(["-nostdin", "-v", "error"])
        .args(arguments.split_whitespace());
    let output = command.output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
