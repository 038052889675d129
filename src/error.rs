//! The one error type: what is wrong, where, and how to fix it.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{Level, Renderer, Snippet};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. Printing it shows the file, the line and the fix, where known.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    cause: Cause,
    message: String,
    help: Option<String>,
    place: Option<Place>,
}

#[derive(Clone, PartialEq)]
enum Cause {
    BadInput,
    /// Valid, but beyond the Markov model.
    TooLarge,
    Failure,
}

/// Where in the input something stands.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Place {
    /// A file's path, or the flag that carried the value.
    pub origin: String,
    pub line: Option<Line>,
}

/// What is wrong with a file as it stands, which a later change of settings may cure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Objection {
    message: String,
    place: Option<Place>,
}

/// One line of input with a part of it marked.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    pub number: usize,
    pub text: String,
    /// Counted in characters.
    pub marked: Range<usize>,
}

impl Place {
    pub fn whole(origin: impl fmt::Display) -> Self {
        Self { origin: origin.to_string(), line: None }
    }
}

impl Error {
    fn new(cause: Cause, message: String) -> Self {
        Self(Box::new(Details { cause, message, help: None, place: None }))
    }

    /// The user gave something that cannot be used.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(Cause::BadInput, message.into())
    }

    /// A valid scenario is beyond what the Markov model can solve.
    pub(crate) fn too_large(message: impl Into<String>) -> Self {
        Self::new(Cause::TooLarge, message.into())
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.0.cause == Cause::TooLarge
    }

    /// Takes the place of an earlier error that said the same.
    pub(crate) fn like(self, earlier: Option<&Objection>) -> Self {
        match earlier {
            Some(Objection { message, place: Some(place) }) if *message == self.0.message => self.at(place.clone()),
            _ => self,
        }
    }

    pub(crate) fn into_objection(self) -> Objection {
        Objection { message: self.0.message, place: self.0.place }
    }

    /// The input was fine, and the work could not be done.
    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self::new(Cause::Failure, message.into())
    }

    /// The user has asked for the work to end.
    pub(crate) fn stopped() -> Self {
        Self::failure("stopped before the end")
    }

    /// A file of ours could not be written or read back.
    pub(crate) fn io(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::failure(format!("cannot {action} {}: {cause}", path.display()))
            .help("check the free space and the permissions there, then run the same command again")
    }

    /// `word` is none of `known`; suggests the nearest.
    pub(crate) fn unknown<'a>(what: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<_> = known.into_iter().collect();
        let help = match nearest(word, &known) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.len() <= 16 => format!("use one of: {}", known.join(", ")),
            None => "`bondlab settings` lists the names".to_owned(),
        };
        Self::input(format!("unknown {what} `{}`", shorten(word))).help(help)
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Sets the place, unless a more exact one is already known.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// The words that its message has in backticks.
    pub(crate) fn quoted(&self) -> impl Iterator<Item = &str> {
        self.0.message.split('`').skip(1).step_by(2)
    }

    /// Puts `subject` in front of the message.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    /// Whether the input is to blame. The command exits with 2 if so, and with 1 if not.
    pub fn is_bad_input(&self) -> bool {
        self.0.cause != Cause::Failure
    }

    /// The same text, headed as a warning.
    pub(crate) fn as_warning(&self) -> String {
        self.render(Level::Warning)
    }

    fn render(&self, level: Level) -> String {
        let Details { message, help, place, .. } = &*self.0;
        let origin = place.as_ref().map(|place| printable(&place.origin));
        let line = place.as_ref().and_then(|place| place.line.as_ref());
        let title = match (&origin, line) {
            (Some(origin), None) => format!("{origin}: {}", printable(message)),
            _ => printable(message),
        };
        let excerpt = line.map(|line| (line.number, line.excerpt()));
        let help = help.as_deref().map(printable);

        let mut report = level.title(&title);
        if let (Some(origin), Some((number, (text, marked)))) = (&origin, &excerpt) {
            let snippet = Snippet::source(text).origin(origin).line_start(*number);
            report = report.snippet(snippet.annotation(level.span(marked.clone())));
        }
        if let Some(help) = &help {
            report = report.footer(Level::Help.title(help));
        }
        Renderer::plain().render(report).to_string()
    }
}

impl Line {
    /// The line made safe to print, with the marked part in bytes.
    fn excerpt(&self) -> (String, Range<usize>) {
        const LONGEST_MARK: usize = 60;
        const CONTEXT_AFTER: usize = 40;
        let end = self.marked.end.min(self.marked.start + LONGEST_MARK);
        let kept: String = self.text.chars().take(end + CONTEXT_AFTER).collect();
        let mut text = printable(&kept) + " ";
        if text.chars().count() > 120 {
            // A long line is cut to fit the terminal, by columns that only ASCII is sure to fill.
            text = text.chars().map(|c| if c.is_ascii() { c } else { '?' }).collect();
        }
        let byte = |chars| text.char_indices().nth(chars).map_or(text.len() - 1, |(at, _)| at);
        let marked = byte(self.marked.start)..byte(end);
        (text, marked)
    }
}

/// Keeps control characters in the input away from the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// Cuts a quoted value to a length that fits in a message.
pub(crate) fn shorten(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

pub(crate) fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word = shorten(word).to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let lacks_unit = word.len() > 2 && name.starts_with(&word);
        strsim::normalized_damerau_levenshtein(&word, &name) + if lacks_unit { 0.5 } else { 0.0 }
    };
    let scored = known.iter().rev().map(|name| (likeness(name), *name));
    scored.filter(|(score, _)| *score >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Level::Error))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
