//! Why a script cannot go on, in words for its author.

use crate::sim::{Error, Node};

/// What Luau calls the script in its messages.
pub(super) const CHUNK_NAME: &str = "script";
/// A script can raise an error of any length.
const LONGEST_CAUSE_CHARS: usize = 500;
/// Luau raises this text when memory runs out, and marks that error in no other way.
pub(super) const NO_MEMORY: &str = "not enough memory";

/// Names that are often nil against their user's hope, each with what to do.
const ADVICE: [(&str, &str); 7] = [
    ("node.neighbors", "it is spelt `node.neighbours`"),
    ("node.forward", "`node.forward` needs `params.oriented`, and a root or a path's end has none"),
    ("math.random", "draw from `node:random`, which the seed fixes"),
    ("os.", "nodes have no clock but `node.round`"),
    ("io.", "there are no files; pass data in `args` or `inputs`"),
    ("require", "a script is one file, and loads no other"),
    ("coroutine.", "a node waits only through the methods of `node`"),
];
const ON_ANONYMITY: (&str, &str) = ("node.id", "anonymous nodes have no `node.id`");

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    pub cause: String,
    pub line: Option<u32>,
    pub(super) is_about_bandwidth: bool,
}

impl Fault {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), line: None, is_about_bandwidth: false }
    }

    pub(super) fn of_bandwidth(cause: String) -> Self {
        Self { is_about_bandwidth: true, ..Self::new(cause) }
    }

    pub(super) fn of_memory() -> Self {
        Self::new("the nodes ran out of memory; `params.memory_mib` gives them more")
    }

    pub fn is_of_memory(&self) -> bool {
        self.cause == Self::of_memory().cause
    }

    /// Reads an error's text, which may start with a chunk's name and a line.
    pub(super) fn from_text(text: &str) -> Self {
        if text == NO_MEMORY {
            return Self::of_memory();
        }
        let (line, cause) = match split_position(text) {
            Some((chunk, line, cause)) => ((chunk == CHUNK_NAME).then_some(line), cause),
            None => (None, text),
        };
        Self { line, ..Self::new(String::from_iter(cause.chars().take(LONGEST_CAUSE_CHARS))) }
    }

    pub(super) fn at(self, node: &Node, source: &str) -> Error {
        let Self { mut cause, line, is_about_bandwidth } = self;
        let text = line.and_then(|line| source.lines().nth((line as usize).checked_sub(1)?));
        let is_meant =
            |name: &str| cause.contains("nil") && text.is_some_and(|text| text.contains(name));
        let of_model = node.identifier().is_none().then_some(ON_ANONYMITY);
        if let Some((_, advice)) =
            of_model.into_iter().chain(ADVICE).find(|(name, _)| is_meant(name))
        {
            cause = format!("{cause}; {advice}");
        }
        Error::Script {
            node: node.index(),
            round: node.true_round(),
            line,
            cause,
            is_about_bandwidth,
        }
    }
}

/// Splits `chunk:12: cause`, and the same without a chunk.
fn split_position(text: &str) -> Option<(&str, u32, &str)> {
    let (position, cause) = text.split_once(": ")?;
    let (chunk, line) = position.rsplit_once(':').unwrap_or((CHUNK_NAME, position));
    Some((chunk, line.parse().ok()?, cause)).filter(|_| !chunk.contains(' '))
}

impl From<mlua::Error> for Fault {
    fn from(error: mlua::Error) -> Self {
        match error {
            mlua::Error::CallbackError { cause, .. } | mlua::Error::BadArgument { cause, .. } => {
                mlua::Error::clone(&cause).into()
            }
            mlua::Error::MemoryError(_) => Self::of_memory(),
            mlua::Error::RuntimeError(text) | mlua::Error::SyntaxError { message: text, .. } => {
                Self::from_text(text.split("\nstack traceback:").next().unwrap_or_default())
            }
            other => Self::new(other.to_string()),
        }
    }
}

impl From<Fault> for mlua::Error {
    fn from(fault: Fault) -> Self {
        Self::RuntimeError(fault.cause)
    }
}
