//! XML as a tree of elements. No DTD is fetched, and no entity but XML's own five is expanded.

use std::fmt::Display;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::error::{Fault, lower_first, quoted};
use super::jobs;
use super::limits::{self, ATTRIBUTES, ELEMENTS, NESTING};

#[derive(Debug, Default)]
pub(super) struct Element {
    pub name: Box<str>,
    pub line: u64,
    attributes: Vec<(Box<str>, Box<str>)>,
    pub children: Vec<Element>,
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
            children: Vec::new(),
        })
    }

    pub(super) fn fault(&self, cause: impl Display) -> Fault {
        Fault::at(self.line, cause)
    }

    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| &*child.name == name)
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| &*child.name == name)
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| &**own == key).map(|(_, value)| &**value)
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
                return Err(fault(limits::passed(NESTING as u64, "elements within each other")));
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
            Event::Eof => break,
            _ => {}
        }
    }
    let mut last = open.pop().unwrap_or_default();
    match (open.is_empty(), last.children.len()) {
        (false, _) => Err(last.fault(format!("{} is never closed; is the file cut short?", quoted(&last.name)))),
        (_, 0) => Err(Fault::new("the file holds no XML element")),
        (_, 1) => Ok(last.children.remove(0)),
        _ => Err(last.children[1].fault("a second top element follows the first")),
    }
}

/// Writes elements, one to a line.
pub(super) struct Writer(pub String);

pub(super) type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];

impl Writer {
    fn tag(&mut self, name: &str, attributes: Attributes, end: &str) {
        self.0 += &format!("<{name}");
        for (key, value) in attributes {
            // In ASCII, which every declared encoding agrees with.
            let spell = |c: char| match c {
                _ if c.is_control() => " ".into(),
                _ if !c.is_ascii() || "<>&\"".contains(c) => format!("&#{};", u32::from(c)),
                _ => c.to_string(),
            };
            self.0 += &format!(" {key}=\"{}\"", value.to_string().chars().map(spell).collect::<String>());
        }
        self.0 += end;
    }

    pub(super) fn leaf(&mut self, name: &str, attributes: Attributes) {
        self.tag(name, attributes, "/>\n");
    }

    pub(super) fn branch(&mut self, name: &str, attributes: Attributes, children: impl FnOnce(&mut Self)) {
        self.tag(name, attributes, ">\n");
        children(self);
        self.0 += &format!("</{name}>\n");
    }
}
