//! What a node asks for at the end of a turn, and what it gets at the start of the next.

use mlua::Value;

use super::fault::Fault;
use super::tree::{Combination, Step, Total};
use super::values::{
    LARGEST_WHOLE, VALUE_BYTES_PER_NEIGHBOUR, as_number, as_whole, describe, to_json,
    value_bytes_per_node,
};
use crate::protocols::toolkit::Tree;
use crate::sim::Node;

/// What a coroutine can ask for, by its place here.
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
    /// With its value, as JSON.
    Return(Box<str>),
    SleepUntil(u64),
    NextMessageOr(u64),
    Elect,
    Step(Step),
}

/// What it gets when it goes on.
pub(super) enum Reply<'a> {
    Inbox,
    NoMail,
    Tree(&'a Tree),
    Total(Total),
}

impl From<Total> for Reply<'_> {
    fn from(total: Total) -> Self {
        Self::Total(total)
    }
}

impl Request {
    pub fn read(request: &str, argument: &Value, node: &Node) -> Result<Self, Fault> {
        let wrong = |what: &str| {
            Fault::new(format!("`{request}` takes {what}, not {}", describe(argument)))
        };
        let round = || match as_whole(argument).filter(|&round| round as f64 <= LARGEST_WHOLE) {
            Some(round) => Ok(round),
            None => Err(wrong("a round, which is a whole number below 2^53")),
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
            "next_message" => round().map(Self::NextMessageOr),
            "elect" => Ok(Self::Elect),
            "sum" => combine(Combination::Sum),
            "min" => combine(Combination::Min),
            "max" => combine(Combination::Max),
            "any" => {
                Ok(Self::Step(Step::Any(!matches!(argument, Value::Nil | Value::Boolean(false)))))
            }
            _ => {
                let for_neighbours = VALUE_BYTES_PER_NEIGHBOUR * node.degree() as u64;
                to_json(argument, value_bytes_per_node(node.scale()) + for_neighbours)
                    .map(Self::Return)
            }
        }
    }
}
