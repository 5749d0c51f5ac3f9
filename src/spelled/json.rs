//! The strings and the arrays of bytes in JSON, each with its path.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::escapes::bytes_of_string;

/// A log puts no more than this before the JSON on a line.
const LONGEST_PREFIX: usize = 200;
/// A log's first JSON is looked for in so many lines.
const LINES_BEFORE: usize = 8;
/// A path is cut to so many characters. Every field has a copy of it, so it must not grow with the input.
const LONGEST_PATH: usize = 200;
/// JSON in a string of JSON is opened so many times.
const MOST_NESTINGS: usize = 3;

#[derive(Default)]
pub(super) struct Values<'a> {
    pub found: Vec<(String, Vec<u8>)>,
    /// The lines, or the parts of lines, that are not JSON.
    pub other_text: Vec<&'a str>,
    /// Whether a document breaks off.
    pub is_cut: bool,
}

/// Unlike `serde_json::Value`, this keeps every value of a repeated key.
enum Node {
    Byte(u8),
    Text(String),
    Array(Vec<Node>),
    Object(Vec<(String, Node)>),
    Other,
}

/// Of one document, of several in a row, or of one on each line of a log.
pub(super) fn values(text: &str) -> Values<'_> {
    let (mut values, text) = (Values::default(), text.trim());
    let whole: Option<Vec<Node>> = if text.starts_with(['{', '[']) {
        serde_json::Deserializer::from_str(text).into_iter().collect::<Result<_, _>>().ok()
    } else {
        None
    };
    let documents = whole.unwrap_or_else(|| in_pieces(text, &mut values));
    for (index, document) in documents.iter().enumerate() {
        let path = if documents.len() > 1 { format!("[{index}]") } else { String::new() };
        collect(document, &path, 0, &mut values.found);
    }
    values
}

/// The documents of a text that is not just JSON from start to end.
fn in_pieces<'a>(text: &'a str, values: &mut Values<'a>) -> Vec<Node> {
    let (mut documents, mut rest) = (Vec::new(), text);
    // Only the first may span lines, or each broken one would be read to the end of the text.
    let mut may_span_lines = true;
    while !rest.is_empty() && (!documents.is_empty() || values.other_text.len() <= LINES_BEFORE) {
        let (line, later_lines) = rest.split_once('\n').unwrap_or((rest, ""));
        let start = line.bytes().take(LONGEST_PREFIX).position(|byte| byte == b'{');
        let found = start.and_then(|start| {
            let spanning =
                std::mem::take(&mut may_span_lines).then(|| first_document(&rest[start..]));
            Some((start, spanning.flatten().or_else(|| first_document(&line[start..]))?))
        });
        let Some((start, Document { node, length, is_cut })) = found else {
            values.set_aside(line);
            rest = later_lines;
            continue;
        };
        documents.push(node);
        values.is_cut |= is_cut;
        values.set_aside(&line[..start]);
        let after = &rest[start + length..];
        let (line_end, later_lines) = after.split_once('\n').unwrap_or((after, ""));
        values.set_aside(line_end);
        rest = later_lines;
    }
    documents
}

impl<'a> Values<'a> {
    fn set_aside(&mut self, text: &'a str) {
        if !text.trim().is_empty() {
            self.other_text.push(text.trim());
        }
    }
}

struct Document {
    node: Node,
    /// In bytes of the text.
    length: usize,
    is_cut: bool,
}

fn first_document(text: &str) -> Option<Document> {
    let mut documents = serde_json::Deserializer::from_str(text).into_iter();
    match documents.next()? {
        Ok(node) => Some(Document { node, length: documents.byte_offset(), is_cut: false }),
        Err(error) if error.is_eof() => {
            let node = serde_json::from_str(&closed(text)).ok()?;
            Some(Document { node, length: text.len(), is_cut: true })
        }
        Err(_) => None,
    }
}

/// JSON that breaks off within a value, as a log's limit leaves it, with its quote and brackets closed.
fn closed(text: &str) -> String {
    // A log may mark the cut with dots.
    let text = text.trim_end_matches(['.', '…', ',', ' ', '\\']);
    let (mut closers, mut is_escaped) = (Vec::new(), false);
    for character in text.chars() {
        let is_in_string = closers.last() == Some(&'"');
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            _ if closers.last() == Some(&character) => drop(closers.pop()),
            _ if is_in_string => {}
            '"' => closers.push('"'),
            '{' => closers.push('}'),
            '[' => closers.push(']'),
            _ => {}
        }
    }
    text.chars().chain(closers.into_iter().rev()).collect()
}

/// The parser limits the depth, so this recursion is bounded.
fn collect(node: &Node, path: &str, nestings: usize, found: &mut Vec<(String, Vec<u8>)>) {
    let path: String = path.chars().take(LONGEST_PATH).collect();
    if let Some(bytes) = node.as_bytes() {
        found.push((if path.is_empty() { ".".into() } else { path }, bytes));
        return;
    }
    match node {
        Node::Text(text) => {
            let may_be_json = nestings < MOST_NESTINGS && text.starts_with('{');
            match may_be_json.then(|| serde_json::from_str(text)) {
                Some(Ok(inner)) => collect(&inner, &path, nestings + 1, found),
                _ => found.push((path, bytes_of_string(text))),
            }
        }
        Node::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                collect(item, &format!("{path}[{index}]"), nestings, found);
            }
        }
        Node::Object(members) => {
            let dot = if path.is_empty() { "" } else { "." };
            for (key, member) in members {
                collect(member, &format!("{path}{dot}{key}"), nestings, found);
            }
        }
        Node::Byte(_) | Node::Other => {}
    }
}

impl Node {
    fn as_bytes(&self) -> Option<Vec<u8>> {
        // JavaScript writes a `Uint8Array` as an object whose keys count up from 0.
        let indexed = |(index, (key, node)): (usize, &(String, Self))| {
            node.as_byte().filter(|_| key.parse() == Ok(index))
        };
        let bytes: Option<Vec<u8>> = match self {
            Self::Array(items) => items.iter().map(Self::as_byte).collect(),
            Self::Object(members) => members.iter().enumerate().map(indexed).collect(),
            _ => None,
        };
        bytes.filter(|bytes| !bytes.is_empty())
    }

    fn as_byte(&self) -> Option<u8> {
        if let Self::Byte(byte) = self { Some(*byte) } else { None }
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NodeVisitor)
    }
}

struct NodeVisitor;

impl<'de> Visitor<'de> for NodeVisitor {
    type Value = Node;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Other)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Node, E> {
        Ok(Node::Other)
    }

    fn visit_f64<E>(self, number: f64) -> Result<Node, E> {
        // Some languages write every number with a point.
        let is_byte = number.fract() == 0.0 && (-128.0..256.0).contains(&number);
        Ok(if is_byte { Node::Byte(number as i16 as u8) } else { Node::Other })
    }

    fn visit_u64<E>(self, number: u64) -> Result<Node, E> {
        Ok(u8::try_from(number).map_or(Node::Other, Node::Byte))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Node, E> {
        Ok(i8::try_from(number).map_or(Node::Other, |byte| Node::Byte(byte.cast_unsigned())))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Node, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = array.next_element()? {
            items.push(item);
        }
        Ok(Node::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Node, A::Error> {
        let mut members = Vec::new();
        while let Some(member) = object.next_entry()? {
            members.push(member);
        }
        Ok(Node::Object(members))
    }
}
