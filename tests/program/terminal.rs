//! The explorer in a pseudo-terminal.

use portable_pty::PtySize;

use crate::pty::{Terminal, close_after};
use crate::{PROGRAM, Shell, gzip, log};

const ESCAPE: &str = "\x1b";

fn open(shell: &Shell, words: &str) -> Terminal {
    Terminal::start(
        &[PROGRAM].into_iter().chain(words.split_whitespace()).collect::<Vec<_>>(),
        &shell.path(""),
        (80, 24),
    )
}

/// Runs a line of shell in which `$0` is the program.
fn script(shell: &Shell, line: &str) -> Terminal {
    Terminal::start(&["sh", "-c", line, PROGRAM], &shell.path(""), (80, 24))
}

fn is_restored(screen: &vt100::Screen) -> bool {
    let is_mouse_free = screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None;
    !screen.alternate_screen()
        && !screen.hide_cursor()
        && !screen.bracketed_paste()
        && is_mouse_free
}

#[test]
fn with_no_input_the_sample_opens_and_quitting_restores_the_terminal() {
    let shell = Shell::new();
    let mut terminal = open(&shell, "");
    terminal.wait_for("sample.txt").wait_for("Stats").press("?").wait_for("Moving").press("q");
    assert!(terminal.finish() && is_restored(terminal.parser.screen()));
}

#[test]
fn keys_work_when_the_input_is_a_pipe() {
    let shell = Shell::new();
    let mut terminal = script(&shell, "printf 'the cat sat on the mat' | $0");
    terminal.wait_for("10/17").press("m").wait_for("Go back 15 bytes").press("\x03");
    assert!(terminal.finish());
}

#[test]
fn a_signal_restores_the_terminal() {
    let shell = Shell::new();
    let mut terminal = script(
        &shell,
        "before=$(stty -g); sh -c 'echo $$ > pid; exec \"$0\"' $0; [ $(stty -g) = $before ] && echo as it was",
    );
    terminal.wait_for("Tokens");
    let id = String::from_utf8(shell.read("pid")).unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -TERM {id}")])
            .status()
            .unwrap()
            .success()
    );
    assert!(is_restored(terminal.wait_for("as it was").parser.screen()));
}

#[test]
fn an_error_after_the_first_screen_restores_the_terminal_and_is_reported() {
    let shell = Shell::new().with("log", log(20_000));
    let mut terminal = script(
        &shell,
        "(cat log; until [ -e go ]; do sleep 0.05; done; cat log) | $0 --max-size 600k; echo exit $?",
    );
    terminal.wait_for("partial");
    let _shell = shell.with("go", "");
    assert!(is_restored(terminal.wait_for("--max-size").wait_for("exit 2").parser.screen()));
}

#[test]
fn a_jump_made_while_loading_is_made_when_the_rest_is_there() {
    let shell = Shell::new().with("log", log(20_000));
    let mut terminal =
        script(&shell, "(cat log; until [ -e go ]; do sleep 0.05; done; printf 'THE END') | $0");
    terminal.wait_for("partial").press("G").wait_for("as soon as");
    let _shell = shell.with("go", "");
    terminal.wait_for("Write 'D'").press("q");
    assert!(terminal.finish());
}

#[test]
fn the_mouse_and_any_size_work() {
    let shell = Shell::new();
    let mut terminal = open(&shell, "--text ABRACADABRA");
    terminal.wait_for("8/8").press("\x1b[<0;8;3M").wait_for("1/8");
    for (cols, rows) in [(1, 1), (20, 5), (200, 60)] {
        terminal.master.resize(PtySize { cols, rows, ..PtySize::default() }).unwrap();
    }
    terminal.catch_up();
    terminal.parser.screen_mut().set_size(60, 200);
    terminal.wait_for("where the bits go").press("q");
    assert!(terminal.finish());
}

#[test]
fn no_color_leaves_the_screen_without_colour() {
    let shell = Shell::new();
    let mut terminal = script(&shell, "NO_COLOR=1 $0 --text ABABABABX");
    let screen = terminal.wait_for("quit").parser.screen();
    let cells: Vec<_> = (0..24)
        .flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)))
        .collect();
    assert!(
        cells.iter().all(|cell| (cell.fgcolor(), cell.bgcolor())
            == (vt100::Color::Default, vt100::Color::Default))
    );
    assert!(cells.iter().any(|cell| cell.inverse()) && cells.iter().any(|cell| cell.underline()));
}

#[test]
fn binary_output_to_a_terminal_is_refused() {
    let shell =
        Shell::new().with("text.gz", gzip(b"plain words\n")).with("escape.gz", gzip(b"\x1b[2J"));
    for words in ["encode --text a", "decode escape.gz"] {
        assert!(!open(&shell, words).wait_for("use -o OUT").finish());
    }
    assert!(open(&shell, "decode text.gz").wait_for("plain words").finish());
}

#[test]
fn a_bad_stream_is_fixed_by_keys_saved_and_decoded() {
    let shell =
        Shell::new().with("bad", hex::decode("004100420100090600 58".replace(' ', "")).unwrap());
    let mut terminal = open(&shell, "bad --from lz77");
    terminal
        .wait_for("before-start")
        .press("e=2\r")
        .wait_for("ABABABAB")
        .press(ESCAPE)
        .wait_for("settings");
    terminal
        .press("q")
        .wait_for("lose the unsaved edits?")
        .press("nwgood\r")
        .wait_for("Wrote 10 B")
        .press("q");
    assert!(terminal.finish());
    assert_eq!(shell.run("decode good --from lz77").bytes(), b"ABABABABX");
}

#[test]
fn a_lesson_plays_by_itself_and_the_screen_can_be_saved() {
    let shell = Shell::new();
    let mut terminal = open(&shell, "learn overlap");
    terminal
        .wait_for("1 of 5")
        .press(" ")
        .wait_for("Byte 1 of 6")
        .press("++++p")
        .wait_for("the last step");
    terminal.press("S\r").wait_for("Wrote").press("q");
    assert!(terminal.finish() && shell.read("lzscope-1.svg").starts_with(b"<svg"));
}

#[test]
fn a_second_stream_is_shown_alongside() {
    let shell = Shell::new()
        .with("a.gz", gzip(b"the cat sat on the mat"))
        .with("b.gz", gzip(b"the cat sat on the rug"));
    let mut terminal = open(&shell, "a.gz --against b.gz");
    terminal.wait_for("the contents differ from offset 0x13").press("q");
    assert!(terminal.finish());
}

/// Runs the explorer as a job. Whenever it stops, the shell says so, and continues it after a line.
fn job(shell: &Shell) -> Terminal {
    let mut terminal = script(
        shell,
        "set -m; before=$(stty -g); sh -c 'echo $$ > pid; exec \"$0\"' $0; \
         now=$(stty -g); stty $before; printf '\\033[2J'; [ $now = $before ] && echo as it was; \
         echo stopped; read line; fg; echo exit $?",
    );
    terminal.wait_for("Tokens");
    terminal
}

fn send_signal(shell: &Shell, name: &str) {
    let kill = format!("kill -{name} $(cat pid)");
    let mut command = std::process::Command::new("sh");
    assert!(command.args(["-c", &kill]).current_dir(shell.path("")).status().unwrap().success());
}

#[test]
fn ctrl_z_restores_the_terminal_even_from_a_prompt_and_fg_redraws() {
    let shell = Shell::new();
    let mut terminal = job(&shell);
    terminal.press("/typed").wait_for("typed").press("\x1a").wait_for("stopped");
    assert!(is_restored(terminal.parser.screen()) && terminal.text().contains("as it was"));
    terminal.press("\n").wait_for("Tokens").wait_for("typed").press("\x03").wait_for("exit 0");
}

#[test]
fn fg_redraws_after_a_signal_to_stop() {
    for signal in ["TSTP", "STOP"] {
        let shell = Shell::new();
        let mut terminal = job(&shell);
        send_signal(&shell, signal);
        terminal.wait_for("stopped");
        // No program hears of SIGSTOP.
        assert_eq!(is_restored(terminal.parser.screen()), signal == "TSTP");
        terminal.press("\n").wait_for("Tokens").press("q").wait_for("exit 0");
        assert!(is_restored(terminal.parser.screen()));
    }
}

#[test]
fn ctrl_z_without_a_shell_does_not_stop_for_good() {
    let shell = Shell::new();
    let mut terminal = open(&shell, "");
    assert!(
        terminal.wait_for("Tokens").press("\x1a").wait_for("Not suspended").press("q").finish()
    );
}

#[test]
fn a_terminal_that_closes_without_a_signal_ends_the_program() {
    let shell = Shell::new();
    // The hangup goes to the shell alone, which leads the session and ignores it.
    let line = "trap '' HUP; $0 2> message; echo $? > code";
    close_after("quit", &["sh", "-c", line, PROGRAM], &shell.path(""));
    assert_eq!(shell.read("code"), b"2\n");
}

#[test]
fn a_dumb_terminal_is_told_what_works() {
    let shell = Shell::new();
    for words in ["--text a", "learn"] {
        let mut terminal = script(&shell, &format!("TERM=dumb $0 {words}; echo exit $?"));
        let text = terminal.wait_for("exit 2").text();
        assert!(text.contains("TERM is dumb") && text.contains("tokens"), "{text}");
    }
}

#[test]
fn a_key_opens_what_looks_like_a_stream_also_after_the_notice() {
    let shell = Shell::new().with("hex", hex::encode(gzip(&log(100))));
    let mut terminal = open(&shell, "hex");
    terminal.wait_for("looks like hex text of gzip data").press("j").wait_for("O open as a stream");
    assert!(terminal.press("O").wait_for("checksum holds").press("q").finish());
}

#[test]
fn what_reading_text_set_aside_is_a_notice_and_not_printed() {
    let shell = Shell::new().with("text", "status=41 42");
    let mut terminal = script(&shell, "$0 text --input-encoding hex 2> printed");
    assert!(terminal.wait_for("set aside 'status='").press("q").finish());
    assert_eq!(shell.read("printed"), b"");
}

#[test]
fn two_files_get_the_commands_that_take_two() {
    let shell = crate::Shell::new().with("a.gz", "").with("b c", "");
    let two = shell.run_words(b"", &["a.gz", "b c"]).exits(2);
    two.says("lzscope a.gz --against 'b c' shows").says("lzscope compare a.gz 'b c' measures");
    shell.run("a.gz a.gz a.gz").exits(2).says("--against FILE").says("lzscope compare FILE...");
    shell.run("decod a.gz").exits(2).says("decod is none; a command such as compare goes first");
    shell.run("a.gz stats").exits(2).says("stats is none");
    assert!(shell.run("--help").exits(0).text().contains("Usage: lzscope [OPTIONS] [FILE]\n"));
}
