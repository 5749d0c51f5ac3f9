//! Whether an answer is right, and if not, why.

use super::{Exercise, Task};
use crate::analysis::textbook;
use crate::codec::{Match, Parse, Settings, Token};
use crate::text::{counted, printable};

fn shown(bytes: &[u8]) -> String {
    format!("`{}`", printable(bytes))
}

impl Exercise {
    /// The token that the answer for the token with this index stands for, or why it is wrong.
    pub fn judge(&self, index: usize, typed: &str) -> Result<Token, String> {
        let (at, right) = (self.offset_of(index), self.key[index]);
        if self.task == Task::Decode {
            let bytes =
                textbook::parse_bytes(typed).ok_or("type the letters that the token makes")?;
            return self.judge_bytes(at, right, &bytes).map(|()| right);
        }
        let token = match &textbook::parse(typed, self.notation).tokens[..] {
            [(_, token)] => token.clone()?,
            [(_, Err(why)), ..] => return Err(why.clone()),
            _ => return Err("type one token at a time".into()),
        };
        self.check_fits(at, token)?;
        // Another source for the same bytes is as good.
        let is_as_good =
            token.length() == right.length() && token.copy().is_some() == right.copy().is_some();
        if is_as_good { Ok(token) } else { Err(self.why_not_the_best(at, token, right)) }
    }

    /// What a person would type for the token with this index.
    pub fn answer(&self, index: usize) -> String {
        match self.task {
            Task::Encode => textbook::written(self.key[index], self.notation),
            Task::Decode => printable(&self.text[self.offset_of(index)..self.offset_of(index + 1)]),
        }
    }

    fn judge_bytes(&self, at: usize, token: Token, typed: &[u8]) -> Result<(), String> {
        let right = &self.text[at..at + token.length()];
        let Some(wrong) = typed.iter().zip(right).position(|(typed, right)| typed != right) else {
            if typed.len() == right.len() {
                return Ok(());
            }
            let parts = if matches!(token, Token::Triple(..)) {
                ", its copy and its own letter,"
            } else {
                ""
            };
            return Err(format!(
                "this token makes {}{parts} and you typed {}",
                counted(right.len(), "letter"),
                typed.len()
            ));
        };
        let (number, letter) = (wrong + 1, shown(&typed[wrong..=wrong]));
        Err(match token.copy().filter(|copy| wrong < copy.length()) {
            Some(copy) if wrong >= copy.distance() => {
                format!(
                    "letter {number} is not {letter}: it comes from {} back, which this same copy has just written",
                    copy.distance()
                )
            }
            Some(copy) => {
                format!("letter {number} is not {letter}: it comes from {} back", copy.distance())
            }
            None => format!("letter {number} is not {letter}: the token itself spells it out"),
        })
    }

    /// Whether the token is allowed here, and makes the bytes that come next.
    fn check_fits(&self, at: usize, token: Token) -> Result<(), String> {
        let ahead = &self.text[at..];
        if let Some(copy) = token.copy() {
            self.check_copy(at, copy)?;
        }
        match token {
            Token::Literal(value) | Token::Run { value, .. } if value != ahead[0] => {
                Err(format!("the next letter is {}, not {}", shown(&ahead[..1]), shown(&[value])))
            }
            Token::Run { value, count } => {
                match ahead.iter().take_while(|&&next| next == value).count() {
                    run if count > run => {
                        Err(format!("{} comes only {} here", shown(&[value]), counted(run, "time")))
                    }
                    _ if count == 0 => Err("a count of 0 writes nothing".into()),
                    _ => Ok(()),
                }
            }
            Token::Triple(copy, value) => match ahead.get(copy.length()) {
                None => Err(
                    "every triple ends in a letter of its own, so the last one cannot be copied"
                        .into(),
                ),
                Some(&next) if next != value && copy.length() == 0 => {
                    Err(format!("the next letter is {}, not {}", shown(&[next]), shown(&[value])))
                }
                Some(&next) if next != value => Err(format!(
                    "after {} comes {}, not {}",
                    shown(&ahead[..copy.length()]),
                    shown(&[next]),
                    shown(&[value])
                )),
                Some(_) if copy.length() == 0 && copy.distance() > 0 => {
                    Err("with nothing to copy, the distance is 0 too".into())
                }
                Some(_) => Ok(()),
            },
            Token::Literal(_) | Token::Match(_) => Ok(()),
        }
    }

    fn check_copy(&self, at: usize, copy: Match) -> Result<(), String> {
        let Settings { window, min_match, max_match, .. } = self.effective();
        let (distance, length, ahead) = (copy.distance(), copy.length(), &self.text[at..]);
        let broken_rules = [
            (distance == 0)
                .then(|| "distance 0 points at nothing; the nearest letter is 1 back".into()),
            (distance > at)
                .then(|| format!("{distance} back lies before the start, which is {at} back")),
            window
                .filter(|&window| distance > window)
                .map(|window| format!("{distance} back lies outside the window of {window}")),
            (length > ahead.len()).then(|| {
                format!("that copies {length} letters, but the text has only {} more", ahead.len())
            }),
        ];
        if let Some(why) = broken_rules.into_iter().flatten().next() {
            return Err(why);
        }
        let copied: Vec<u8> =
            self.text[at - distance..at].iter().copied().cycle().take(length).collect();
        if !ahead.starts_with(&copied) {
            return Err(format!(
                "that copies {}, but the text goes on with {}",
                shown(&copied),
                shown(&ahead[..length])
            ));
        }
        match (min_match, max_match) {
            (Some(least), _) if length < least => {
                Err(format!("a copy must be at least {least} long"))
            }
            (_, Some(most)) if length > most => Err(format!("a copy can be at most {most} long")),
            _ => Ok(()),
        }
    }

    /// The token fits the text, but the encoder writes another.
    fn why_not_the_best(&self, at: usize, token: Token, right: Token) -> String {
        let next = |length: usize| shown(&self.text[at..at + length]);
        let Settings { parse, min_run, level, .. } = self.effective();
        match (right, right.copy()) {
            (Token::Run { count, .. }, _) => {
                format!("the run goes on: {} comes {count} times", next(1))
            }
            _ if min_run.is_some() => {
                format!("a run must be at least {} long", min_run.unwrap_or_default())
            }
            (_, Some(best)) if right.length() > token.length() => {
                let yours = match token.copy() {
                    Some(copy) => format!("copies {}", next(copy.length())),
                    None => format!("spells out {}", next(1)),
                };
                format!("that {yours}, but {} is {} back", next(best.length()), best.distance())
            }
            _ => {
                let encoder = match parse.unwrap_or_default() {
                    Parse::Greedy => format!("the search of level {}", level.unwrap_or_default()),
                    parse => format!("{} parsing", parse.name()),
                };
                format!(
                    "that fits, but {encoder} writes {} here",
                    textbook::written(right, self.notation)
                )
            }
        }
    }
}
