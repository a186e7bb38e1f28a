//! XML as a tree of elements. No DTD is fetched, and no entity but XML's own five is expanded.

use std::cell::Cell;
use std::fmt::Display;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashSet;

use super::error::{Fault, listed, lower_first, quoted};
use super::jobs;
use super::limits::{self, ATTRIBUTES, ELEMENTS, NESTING};

/// An element notes what a reader asks of it, so that the rest can be named as not read.
#[derive(Debug, Default)]
pub(super) struct Element {
    pub name: Box<str>,
    pub line: u64,
    attributes: Vec<(Box<str>, Box<str>)>,
    pub children: Vec<Element>,
    /// The text between its tags, unless that is white space.
    content: String,
    visited: Cell<bool>,
    /// A bit for each of the first 64 attributes.
    asked: Cell<u64>,
}

impl Element {
    fn new(tag: &BytesStart, line: u64) -> Result<Self, String> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| error.to_string())?;
            attributes.push((attribute.key.0.into(), value.trim().into()));
            if attributes.len() > ATTRIBUTES {
                return Err(limits::passed(ATTRIBUTES as u64, "attributes"));
            }
        }
        Ok(Self {
            name: tag.name().0.rsplit(':').next().unwrap_or_default().into(),
            line,
            attributes,
            ..Self::default()
        })
    }

    pub(super) fn fault(&self, cause: impl Display) -> Fault {
        Fault::at(self.line, cause)
    }

    /// Notes that the element is read, as asking it for anything does.
    pub(super) fn visit(&self) -> &Self {
        self.visited.set(true);
        self
    }

    /// Notes that the reader has its own warning for this element, or knows that it changes nothing.
    pub(super) fn mark_as_handled(&self) {
        self.visit().asked.set(u64::MAX);
        self.children.iter().for_each(Self::mark_as_handled);
    }

    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| &*child.name == name).map(Self::visit)
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| &*child.name == name).map(Self::visit)
    }

    /// The last child called `name` that has all these values, in any case.
    pub(super) fn child_with(&self, name: &str, values: &[(&str, &str)]) -> Option<&Self> {
        let has = |child: &Self, (key, value): (&str, &str)| {
            child.find(key).is_some_and(|it| it.1.eq_ignore_ascii_case(value))
        };
        let fits = |child: &&Self| &*child.name == name && values.iter().all(|&pair| has(child, pair));
        self.children.iter().rfind(fits).map(Self::visit)
    }

    fn find(&self, key: &str) -> Option<(usize, &str)> {
        self.attributes
            .iter()
            .enumerate()
            .find(|(_, (own, _))| &**own == key)
            .map(|(index, (_, value))| (index, &**value))
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        let (index, value) = self.visit().find(key)?;
        self.asked.update(|bits| bits | bit(index));
        Some(value)
    }

    /// The text between its tags, as a number of either sign.
    pub(super) fn content_number(&self, what: &str) -> Result<f64, Fault> {
        jobs::number(self.content.trim(), what).map_err(|cause| self.fault(cause))
    }

    /// A warning that names the elements and attributes within this one that no reader asked for. `ignored` lists,
    /// with spaces between them, the names of those that only label, draw or repeat something.
    pub(super) fn unread(&self, ignored: &str) -> Option<String> {
        let ignored: FxHashSet<&str> = ignored.split(' ').collect();
        let matters = |name: &str| !ignored.contains(name) && !name.starts_with("xmlns") && !name.starts_with("xsi:");
        let (mut pending, mut seen, mut names) = (vec![self.visit()], FxHashSet::default(), Vec::new());
        while let Some(element) = pending.pop() {
            let tag = &*element.name;
            if !element.visited.get() {
                let key = element.find(if tag == "prop" { "id" } else { "key" }).map(|it| it.1);
                if matters(tag) && seen.insert((tag, key, None)) {
                    let key = key.map_or(String::new(), |key| format!(" {}", quoted(key)));
                    names.push(format!("<{}>{key} (line {})", quoted(tag).trim_matches('"'), element.line));
                }
                continue;
            }
            for (index, (key, value)) in element.attributes.iter().enumerate() {
                let is_unread = element.asked.get() & bit(index) == 0 && !value.is_empty();
                if is_unread && matters(key) && seen.insert((tag, None, Some(key))) {
                    names.push(format!("{} of <{tag}> (line {})", quoted(key), element.line));
                }
            }
            pending.extend(element.children.iter().rev());
        }
        (!names.is_empty()).then(|| format!("These are not read: {}.", listed(names.into_iter())))
    }

    pub(super) fn text(&self, key: &str) -> Result<&str, Fault> {
        self.get(key).ok_or_else(|| self.fault(format!("<{}> has no \"{key}\"", self.name)))
    }

    /// A number of either sign; none if the attribute is absent.
    pub(super) fn signed(&self, key: &str) -> Result<Option<f64>, Fault> {
        self.get(key)
            .map(|text| jobs::number(text, &format!("\"{key}\":")))
            .transpose()
            .map_err(|cause| self.fault(cause))
    }

    /// A number that is not negative, or `default` if the attribute is absent.
    pub(super) fn number(&self, key: &str, default: f64) -> Result<f64, Fault> {
        let number = self.signed(key)?.unwrap_or(default);
        if number < 0.0 { Err(self.fault(format!("\"{key}\" is negative: {number}"))) } else { Ok(number) }
    }

    pub(super) fn whole(&self, key: &str, default: u64) -> Result<u64, Fault> {
        let number = self.number(key, default as f64)?;
        if number.fract() == 0.0 {
            Ok(number as u64)
        } else {
            Err(self.fault(format!("\"{key}\" is not a whole number: {number}")))
        }
    }
}

fn bit(attribute: usize) -> u64 {
    1 << attribute.min(63)
}

pub(super) fn parse(text: &str) -> Result<Element, Fault> {
    let mut reader = Reader::from_str(text);
    let (mut open, mut elements) = (vec![Element::default()], 0);
    let (mut line, mut counted) = (1, 0);
    loop {
        let event = reader.read_event();
        let reached = (if event.is_ok() { reader.buffer_position() } else { reader.error_position() } as usize)
            .clamp(counted, text.len());
        line += text.as_bytes()[counted..reached].iter().filter(|&&byte| byte == b'\n').count() as u64;
        counted = reached;
        let fault = |cause: String| Fault::at(line, lower_first(&cause));
        let event = event.map_err(|error| fault(error.to_string()))?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            elements += 1;
            if open.len() > NESTING {
                return Err(fault(limits::passed(NESTING as u64, "nested elements")));
            } else if elements > ELEMENTS {
                return Err(fault(limits::passed(ELEMENTS, "elements")));
            }
            open.push(Element::new(tag, line).map_err(fault)?);
        }
        match event {
            Event::End(_) | Event::Empty(_) => {
                let closed = open.pop().zip(open.last_mut()).map(|(element, parent)| parent.children.push(element));
                closed.ok_or_else(|| fault("an element is closed that was never opened".into()))?;
            }
            Event::Text(text) if !text.trim().is_empty() => append(&mut open, &text),
            Event::CData(text) => append(&mut open, &text),
            Event::GeneralRef(name) => append(&mut open, &format!("&{};", &*name)),
            Event::Eof => break,
            _ => {}
        }
    }
    let mut last = open.pop().unwrap_or_default();
    match (open.is_empty(), last.children.len()) {
        (false, _) => Err(last.fault(format!("{} is never closed; is the file incomplete?", quoted(&last.name)))),
        (_, 0) => Err(Fault::new("the file holds no XML element")),
        (_, 1) => Ok(last.children.remove(0)),
        _ => Err(last.children[1].fault("a second top element follows the first")),
    }
}

fn append(open: &mut [Element], text: &str) {
    if let Some(element) = open.last_mut() {
        element.content += text;
    }
}

/// Writes elements, one to a line.
pub(super) struct Writer {
    pub text: String,
    /// Whether other letters are written as character references.
    ascii: bool,
}

pub(super) type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];

impl Writer {
    /// For a file that declares another encoding than UTF-8: they all agree on ASCII.
    pub(super) fn ascii(prolog: &str) -> Self {
        Self { text: prolog.into(), ascii: true }
    }

    pub(super) fn utf8(prolog: &str) -> Self {
        Self { text: prolog.into(), ascii: false }
    }

    fn tag(&mut self, name: &str, attributes: Attributes, end: &str) {
        self.text += &format!("<{name}");
        for (key, value) in attributes {
            let spell = |c: char| match c {
                _ if c.is_control() => " ".into(),
                _ if self.ascii && !c.is_ascii() || "<>&\"".contains(c) => format!("&#{};", u32::from(c)),
                _ => c.to_string(),
            };
            self.text += &format!(" {key}=\"{}\"", value.to_string().chars().map(spell).collect::<String>());
        }
        self.text += end;
    }

    pub(super) fn leaf(&mut self, name: &str, attributes: Attributes) {
        self.tag(name, attributes, "/>\n");
    }

    pub(super) fn branch(&mut self, name: &str, attributes: Attributes, children: impl FnOnce(&mut Self)) {
        self.tag(name, attributes, ">\n");
        children(self);
        self.text += &format!("</{name}>\n");
    }
}
