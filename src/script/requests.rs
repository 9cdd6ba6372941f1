//! What a node asks for at the end of a turn, and what it gets at the start of the next.

use mlua::Value;

use super::fault::Fault;
use super::knowledge::no_deadline;
use super::outputs::output_of;
use super::values::{LARGEST_WHOLE, as_number, as_whole, describe};
use crate::protocols::toolkit::Tree;
use crate::sim::{Node, Output};

/// The names of the requests. A coroutine passes one as its index in this list.
pub(super) const REQUESTS: [&str; 10] = [
    "finish",
    "fail",
    "next_round",
    "next_message",
    "sleep_until",
    "elect",
    "sum",
    "min",
    "max",
    "any",
];

/// How a node ends its turn.
pub(super) enum Request {
    Return(Output),
    SleepUntil(u64),
    NextMessageOr(u64),
    Elect,
    Step(Step),
}

/// A step that all the nodes of a tree take together.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// A node that gives no number is left out of the total.
    Combine(Combination, Option<f64>),
    Any(bool),
}

#[derive(Clone, Copy)]
pub(super) enum Combination {
    Sum,
    Min,
    Max,
}

/// What a node gets when it is resumed.
pub(super) enum Reply<'a> {
    Inbox,
    NoMail,
    Tree(&'a Tree),
    /// The total of a `sum`, `min` or `max`, if any node gave a number.
    Number(Option<f64>),
    Flag(bool),
}

impl Request {
    pub fn read(request: &str, argument: &Value, node: &Node) -> Result<Self, Fault> {
        let wrong = |what: &str| {
            Fault::new(format!("`{request}` takes {what}, not {}", describe(argument)))
        };
        let round = || {
            let round = as_whole(argument).filter(|&round| round as f64 <= LARGEST_WHOLE);
            round.ok_or_else(|| wrong("a round, which is a whole number below 2^53"))
        };
        let combine = |combination| match as_number(argument) {
            None if !argument.is_nil() => Err(wrong("a number, or nil")),
            number => Ok(Self::Step(Step::Combine(combination, number))),
        };
        match request {
            "next_round" => Ok(Self::SleepUntil(node.round() + 1)),
            "sleep_until" => round().map(Self::SleepUntil),
            "next_message" if argument.is_nil() || as_number(argument) == Some(f64::INFINITY) => {
                Ok(Self::NextMessageOr(u64::MAX))
            }
            "next_message" if node.settings().delay.is_some() => Err(Fault::new(no_deadline())),
            "next_message" => round().map(Self::NextMessageOr),
            "elect" => Ok(Self::Elect),
            "sum" => combine(Combination::Sum),
            "min" => combine(Combination::Min),
            "max" => combine(Combination::Max),
            "any" => {
                Ok(Self::Step(Step::Any(!matches!(argument, Value::Nil | Value::Boolean(false)))))
            }
            _ => output_of(node, argument, "`run` returned").map(Self::Return),
        }
    }
}
