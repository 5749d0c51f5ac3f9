//! Which claims are false, which disagree, and what was withheld without need.

use serde_json::Value;

use super::answers::Answers;
use super::map::Mapped;
use super::streams::codec;
use super::{Mishap, Trial};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Complaint {
    /// Wrong bytes were called verified, or ok where they have a checksum.
    FalseVerdict,
    FalseFact,
    /// A wrong file was extracted under its own name.
    WrongFile,
    /// The same for a file that is spliced from whole pieces, where the stream cannot show that.
    UnseenSplice,
    Disagreement,
    /// Bytes that the damage has spared were not given back.
    Withheld,
}

pub struct Judgement {
    pub trial: String,
    pub mishap: Mishap,
    pub complaints: Vec<(Complaint, String)>,
    pub is_found: bool,
    pub is_restored: bool,
    /// Where damage was found: how many bytes were salvaged, and how many are wrong and off the map.
    pub salvaged_bytes: usize,
    pub hidden_errors: usize,
}

/// How every claim that checksums hold says that the order of the pieces is not checked.
const ORDER_CAVEAT: &str = "missing or out of order";

struct Judge<'a> {
    trial: &'a Trial<'a>,
    answers: &'a Answers,
    salvaged: Mapped<'a>,
    complaints: Vec<(Complaint, String)>,
}

impl Judgement {
    pub fn of(trial: &Trial, answers: &Answers) -> Self {
        let salvaged = Mapped::new(&answers.salvage.stdout, &answers.map);
        let mut judge = Judge { trial, answers, salvaged, complaints: Vec::new() };
        judge.verdicts();
        judge.causes();
        judge.files();
        judge.agreement_of_verdicts();
        if judge.is_read_as_meant() {
            judge.agreement_on_files();
            judge.usefulness();
        }
        let (sound, is_found) = (trial.sound, judge.is_found());
        // With all checksums holding, no byte is wrong, though some may be in the wrong place.
        let is_only_moved = judge.has_only_sound_pieces()
            || sound.format.name == "zip" && trial.mishap.moves_pieces();
        let is_mapped = is_found && judge.is_read_as_meant() && !is_only_moved;
        // Damage can make any amount of output, which must not weigh more than the stream's own.
        let counted = |bytes: usize| if is_mapped { bytes.min(sound.plain.len()) } else { 0 };
        Self {
            trial: format!(
                "{}, {}: {:?} at {:?} of {}",
                sound.format.name,
                sound.shape,
                trial.mishap,
                trial.hit,
                sound.stream.len()
            ),
            mishap: trial.mishap,
            is_found,
            is_restored: !judge.is_ok() && judge.is_right(&answers.repair.stdout),
            salvaged_bytes: counted(judge.salvaged.bytes.len()),
            hidden_errors: is_mapped
                .then(|| judge.salvaged.hidden_errors(&sound.plain))
                .map_or(0, counted),
            complaints: judge.complaints,
        }
    }
}

fn codes(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(|member| member["code"].as_str())
}

impl Judge<'_> {
    fn expect(&mut self, holds: bool, complaint: Complaint, claim: &str) {
        if !holds {
            self.complaints.push((complaint, claim.into()));
        }
    }

    fn is_right(&self, stream: &[u8]) -> bool {
        let decoded = codec(self.trial.sound.format.name).decode(stream, &Default::default());
        decoded.is_ok_and(|decoded| decoded.bytes == self.trial.sound.plain)
    }

    fn is_ok(&self) -> bool {
        self.answers.report["ok"] == true
    }

    fn is_found(&self) -> bool {
        !self.is_ok() || self.answers.list.code != 0
    }

    /// Damage to the first bytes can hide the format.
    fn is_read_as_meant(&self) -> bool {
        let report = &self.answers.report;
        report["format"] == self.trial.sound.format.name && report["format_guessed"] == false
    }

    fn has_only_sound_pieces(&self) -> bool {
        self.is_ok() && self.answers.report["certainty"] == "verified"
    }

    /// The line of `check` that sums it up.
    fn verdict_line(&self) -> String {
        let text = String::from_utf8_lossy(&self.answers.check.stdout);
        text.lines().find_map(|line| line.strip_prefix("stream: ")).unwrap_or_default().into()
    }

    fn verdicts(&mut self) {
        use Complaint::FalseVerdict;
        let Answers { report, repair, header, .. } = self.answers;
        let (line, is_right) = (self.verdict_line(), self.is_right(&self.trial.stream));
        let is_excused =
            |text: &str| self.trial.mishap.moves_pieces() && text.contains(ORDER_CAVEAT);
        let (is_line_excused, is_repair_excused) = (is_excused(&line), is_excused(&repair.stderr));

        let says_ok = line.starts_with("ok (") && self.trial.sound.is_verified;
        self.expect(!says_ok || is_right || is_line_excused, FalseVerdict, &line);
        self.expect(!header.contains('✓') || is_right, FalseVerdict, header);

        let is_result_right = self.is_right(&repair.stdout);
        let says_verified = repair.stderr.contains(", verified");
        self.expect(
            !says_verified || is_result_right || is_repair_excused,
            FalseVerdict,
            &repair.stderr,
        );
        let is_json_excused = self.trial.mishap.moves_pieces() && report["order_checked"] == false;
        let holds = report["certainty"] != "verified" || is_result_right || is_json_excused;
        self.expect(holds, FalseVerdict, "the JSON says verified");
    }

    fn causes(&mut self) {
        let is_undone = self.answers.repair.stdout == self.trial.sound.stream;
        for cause in self.answers.report["causes"].as_array().into_iter().flatten() {
            // A few bytes of zeros or noise can happen to change just one.
            let is_true =
                is_undone || self.trial.mishap.causes().iter().any(|code| cause["code"] == *code);
            self.expect(
                is_true || cause["guessed"] == true,
                Complaint::FalseFact,
                &cause.to_string(),
            );
        }
    }

    fn files(&mut self) {
        let (sound, is_found) = (self.trial.sound, self.is_found());
        for part in self.answers.parts.iter().filter(|part| part["kind"] == "file") {
            let name = part["name"].as_str().unwrap();
            let Some(bytes) = self.answers.extracted.get(name) else { continue };
            let is_right = match sound.files.iter().find(|(own, _)| own == name) {
                Some((_, data)) => data == bytes,
                // It is a member, or a file that has lost its name.
                None => memchr::memmem::find(&sound.plain, bytes).is_some(),
            };
            let claim = part.to_string();
            self.expect(is_right || part["state"] != "verified", Complaint::FalseVerdict, &claim);
            // A tar can line up again across a lost piece. All that can be done is not to vouch for it.
            let is_unseen = self.trial.mishap.moves_pieces()
                && (self.has_only_sound_pieces() || !sound.is_verified);
            let complaint = if is_unseen { Complaint::UnseenSplice } else { Complaint::WrongFile };
            self.expect(is_right || !is_found, complaint, &claim);
        }
    }

    fn agreement_of_verdicts(&mut self) {
        let Answers { check, report, repair, salvage, header, .. } = self.answers;
        let (line, is_ok) = (self.verdict_line(), self.is_ok());
        let is_verified = report["certainty"] == "verified";
        let is_unordered = report["order_checked"] == false;
        let grounds = repair.stderr.trim_end().rsplit("lzscope: ").next().unwrap_or_default();
        // Of wrong widths, the other commands only warn.
        let is_sure =
            self.is_read_as_meant() && !codes(&report["faults"]).any(|it| it == "wrong-widths");
        let has_result = is_ok || report["repairable"] == true;
        let claims = [
            (check.code == i32::from(!is_ok), "the exit code of check"),
            (is_ok == (line.starts_with("ok") || line.starts_with("no fault")), "check's text"),
            (is_ok || salvage.code == 1 || !is_sure, "the exit code of decode"),
            (!has_result || repair.code == 0, "the exit code of repair"),
            (!is_ok || is_unordered == line.contains(ORDER_CAVEAT), "the order, in check's text"),
            (
                !has_result || is_unordered == repair.stderr.contains(ORDER_CAVEAT),
                "the order, in repair",
            ),
            (
                is_ok || !has_result || is_verified == repair.stderr.contains(", verified"),
                "what repair calls it",
            ),
            (
                !is_ok || line.contains(grounds) || line.contains("shows nothing"),
                "the grounds that repair gives",
            ),
            (header.contains('✓') == (is_ok && is_verified && !is_unordered), "the header's ✓"),
            (header.contains('✗') != is_ok || !is_sure, "the header's ✗"),
        ];
        for (holds, claim) in claims {
            self.expect(holds, Complaint::Disagreement, &format!("{claim} is not as in the JSON"));
        }
    }

    fn agreement_on_files(&mut self) {
        use Complaint::Disagreement;
        let Answers { list, parts, extract, extracted, .. } = self.answers;
        let line = self.verdict_line();
        let names_damage = !self.is_ok() || line.contains("the tar in it is damaged");
        let holds =
            list.code == i32::from(names_damage) || !names_damage && line.contains("; but ");
        self.expect(holds, Disagreement, "list's exit code, and check");
        self.expect(extract.code == list.code, Disagreement, "the exit codes of extract and list");
        for part in parts.iter().filter(|part| part["kind"] == "file") {
            let (name, is_damaged) = (part["name"].as_str().unwrap(), part["state"] == "damaged");
            let has_twin = parts.iter().filter(|other| other["name"] == name).count() > 1;
            let holds = extracted.contains_key(name) != is_damaged || has_twin;
            self.expect(holds, Disagreement, &format!("extract and list, on {part}"));
            if part["format"] == "tar" && !is_damaged {
                let [start, size] = ["start", "plain_bytes"].map(|key| part[key].as_u64().unwrap());
                let holds = !self.salvaged.marks_any(start as usize..(start + size) as usize);
                self.expect(holds, Disagreement, &format!("the map and list, on {part}"));
            }
        }
    }

    fn usefulness(&mut self) {
        /// Damage to a block's header or tables cannot be told from damage at the end of the one before.
        const HEADER_BYTES: usize = 160;

        let Trial { sound, mishap, hit, .. } = self.trial;
        let report = &self.answers.report;
        let is_hit = |start: usize| 8 * hit.start.saturating_sub(HEADER_BYTES) >= start;
        let block = sound.blocks.iter().rfind(|block| is_hit(block.bits.start));
        let before = &sound.plain[..block.map_or(0, |block| block.output.start)];
        let is_written = self.salvaged.bytes.starts_with(before);
        self.expect(
            is_written,
            Complaint::Withheld,
            "the bytes before the damaged block are missing",
        );

        // A checksum or a size that fails does not say where the damage lies. A broken rule does.
        let is_located =
            codes(&report["faults"]).next().is_some_and(|it| !matches!(it, "checksum" | "size"));
        if is_located || report["certainty"] == "verified" {
            let holds = !self.salvaged.marks_any(0..before.len());
            self.expect(
                holds,
                Complaint::Withheld,
                "the bytes before the damaged block are on the map",
            );
            let is_withheld = |part: &&Value| {
                let [start, size] = ["start", "plain_bytes"].map(|key| part[key].as_u64().unwrap());
                // The next header shows that the file ends where it should.
                let is_before = start + size + 1024 <= before.len() as u64;
                part["format"] == "tar" && is_before && part["state"] == "damaged"
            };
            for part in self.answers.parts.iter().filter(is_withheld) {
                self.expect(false, Complaint::Withheld, &part.to_string());
            }
        }
        if *mishap == Mishap::None || *mishap == Mishap::Cut && is_located {
            let holds = self.answers.map.iter().all(|line| line["length"] == 0);
            self.expect(holds, Complaint::Withheld, "bytes are on the map, though none is wrong");
        }
        for member in sound.members.iter().filter(|_| sound.is_verified) {
            let is_spared = member.bits.end <= 8 * hit.start || 8 * hit.end <= member.bits.start;
            let holds = !is_spared || self.salvaged.gives(&sound.plain[member.output.clone()]);
            self.expect(holds, Complaint::Withheld, &format!("the member at {:?}", member.output));
        }
    }
}
