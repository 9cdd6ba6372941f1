//! A task's calls of its checker, before the run and after it. What they have to tell goes into the job's notes.

use serde_json::json;

use super::notes::note_on_inputs;
use crate::catalogue::{Checker, CheckerError, DrawnInputs, StartChecker};
use crate::graph::{Graph, Labels};
use crate::interrupt::Interrupt;
use crate::report::answer::{NodeNames, Ruling};
use crate::report::{Answer, NodeMeasures};
use crate::run::job::Failure;
use crate::sim::Statistics;

pub(super) struct TaskChecker<'a> {
    checker: Box<dyn Checker>,
    labels: &'a Labels,
    interrupt: &'a Interrupt,
}

impl<'a> TaskChecker<'a> {
    pub fn start(
        start: StartChecker,
        graph: &'a Graph,
        names: &NodeNames,
        interrupt: &'a Interrupt,
    ) -> Result<Self, Failure> {
        let checker = start(graph, names, interrupt)
            .map_err(|error| Failure::of_checker(error, interrupt))?;
        Ok(Self { checker, labels: graph.labels(), interrupt })
    }

    pub fn draw_inputs(
        &self,
        seed: u64,
        mut note: impl FnMut(String),
    ) -> Result<DrawnInputs, Failure> {
        let drawn = self.after_call(self.checker.draw_inputs(seed), &mut note)?;
        if !drawn.is_empty() {
            note(note_on_inputs(&drawn, self.labels));
        }
        Ok(drawn)
    }

    pub fn rule_on(
        &self,
        answer: &Answer,
        statistics: &Statistics,
        measures: &NodeMeasures,
        note: impl FnMut(String),
    ) -> Result<Ruling, Failure> {
        let Answer::Values(values) = answer else { return Ok(Ruling::default()) };
        let mut stats = json!(statistics);
        stats["measures"] = json!(measures);
        self.after_call(self.checker.rule_on(values, &stats), note)
    }

    /// What the checker printed is noted even if the call failed, which is when it is needed.
    fn after_call<T>(
        &self,
        outcome: Result<T, CheckerError>,
        note: impl FnMut(String),
    ) -> Result<T, Failure> {
        let printed = self.checker.take_printed().into_iter();
        printed.map(|line| format!("The checker prints: {line}")).for_each(note);
        outcome.map_err(|error| Failure::of_checker(error, self.interrupt))
    }
}
