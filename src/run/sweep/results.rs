//! The trials of a sweep that have ended, listed one by one or summed up by row. The memory that this
//! takes follows the rows and not the trials.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use utoipa::ToSchema;

use super::ended::{EndedTrials, Pass, TrialRange, TrialReader};
use super::order::TrialOrder;
use super::outline::{RowOutline, RowTexts, SweepGraph};
use super::record::SweepRecord;
use super::request::parse_stored;
use super::search::{Counterexample, UNCHECKED, verdict_of_none};
use crate::graph::export::Escape;
use crate::report::{MeasureNames, Row, RowSums, Trial, TrialLine, TrialTable, WarningCounts};
use crate::run::error::Result;
use crate::run::request::JobRequest;

/// A sweep, with its rows as far as they have come.
#[derive(Serialize, ToSchema)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub record: SweepRecord,
    /// How many trials failed, were invalid or gave up, with the commonest cause; the warnings of its
    /// stored graphs; why it failed; and which workers it is missing.
    pub warnings: Vec<String>,
    /// For a search: what it has found, such as `none in 99 runs on weighted cycles of 3 to 7 nodes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<String>,
    /// For a search: its first trial that failed, once all before that one have passed. Otherwise null.
    #[schema(required)]
    pub counterexample: Option<Counterexample>,
    pub rows: Vec<Row>,
}

impl Sweep {
    pub fn without_rows(record: SweepRecord, warning: String) -> Self {
        Self {
            record,
            warnings: vec![warning],
            verdict: None,
            counterexample: None,
            rows: Vec::new(),
        }
    }
}

pub(crate) struct Trials {
    record: SweepRecord,
    rows: Vec<RowOutline>,
    order: TrialOrder,
    reader: TrialReader,
    /// Those that do not come from the trials.
    pub other_warnings: Vec<String>,
}

/// A sweep, and the means to go over the trials that its rows cover once more.
pub(crate) struct SummedSweep {
    pub sweep: Sweep,
    order: TrialOrder,
    reader: TrialReader,
    pass: Pass,
}

impl SummedSweep {
    /// `visit` is given each trial after its place in the sweep's rows.
    pub(super) fn visit_again(&self, mut visit: impl FnMut(usize, &Trial)) -> io::Result<()> {
        self.reader.visit_again(&self.pass, |number, trial| {
            visit(self.order.place(number).row, trial);
            Ok(())
        })
    }
}

impl Trials {
    pub fn new(
        record: SweepRecord,
        rows: RowTexts,
        ended: impl EndedTrials + 'static,
        graphs: &[SweepGraph],
    ) -> Result<Self> {
        let (rows, order) = rows.parse(graphs)?;
        let reader = TrialReader { ended: Box::new(ended), total: record.total };
        let other_warnings = graphs.iter().flat_map(SweepGraph::named_warnings).collect();
        Ok(Self { record, rows, order, reader, other_warnings })
    }

    pub fn sum_up(self) -> io::Result<SummedSweep> {
        let mut sums = vec![RowSums::default(); self.rows.len()];
        let (mut names, mut counts) = (MeasureNames::default(), WarningCounts::default());
        let pass = self.reader.visit(TrialRange::ALL, |number, trial| {
            sums[self.order.place(number).row].add(trial, &mut names);
            counts.add(number, trial);
            Ok(())
        })?;
        let done = pass.numbers.len() as u32;
        let has_tried_all = done == self.record.total;
        let mut counterexample = None;
        self.reader.visit_again(&pass, |number, trial| {
            sums[self.order.place(number).row].add_deviations(trial);
            // A search's `total` ends with its first faulty trial.
            if has_tried_all && trial.is_faulty() && number + 1 == done {
                counterexample = self.counterexample(number, trial);
            }
            Ok(())
        })?;

        let Self { record, rows, order, reader, other_warnings } = self;
        let rows =
            Vec::from_iter(sums.into_iter().zip(rows).map(|(sums, row)| sums.into_row(row.head)));
        let mut warnings = Vec::from_iter(
            record.error.iter().map(|failure| format!("The sweep failed: {}.", failure.detail)),
        );
        let mut verdict = None;
        if order.is_search() {
            verdict = Some(match &counterexample {
                Some(found) => found.verdict(done),
                None => verdict_of_none(order.search_rows(), done, has_tried_all),
            });
            warnings.extend(rows.iter().any(|row| !row.checked).then(|| UNCHECKED.into()));
        } else {
            warnings.extend(counts.sentences());
        }
        warnings.extend(names.warning().into_iter().chain(other_warnings));
        let sweep = Sweep {
            record: SweepRecord { done, ..record },
            warnings,
            verdict,
            counterexample,
            rows,
        };
        Ok(SummedSweep { sweep, order, reader, pass })
    }

    /// `None` for a trial of a plain sweep.
    fn counterexample(&self, number: u32, trial: &Trial) -> Option<Counterexample> {
        let place = self.order.place(number);
        let row = &self.rows[place.row];
        let request: JobRequest = parse_stored(row.request.as_ref()?.get()).ok()?;
        let request = JobRequest { seed: Some(place.seed(row.seed)), ..request };
        Counterexample::new(trial, self.order.case(place, row.seed)?, request)
    }

    /// Writes the trials as a JSON list, and returns the number of the next one beyond the range.
    pub fn write_json(&self, range: TrialRange, out: &mut dyn Write) -> io::Result<Option<u32>> {
        write!(out, "[")?;
        let mut separator = "";
        let pass = self.reader.visit(range, |number, trial| {
            write!(out, "{}", std::mem::replace(&mut separator, ","))?;
            Ok(serde_json::to_writer(&mut *out, &self.line(number, trial))?)
        })?;
        write!(out, "]")?;
        Ok(pass.next)
    }

    pub fn write_csv(
        &self,
        range: TrialRange,
        escape: Escape,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut table = TrialTable::new(escape);
        let pass = self.reader.visit(range, |number, trial| {
            table.add_columns_for(&self.line(number, trial));
            Ok(())
        })?;
        table.write_head(out)?;
        self.reader
            .visit_again(&pass, |number, trial| table.write_line(&self.line(number, trial), out))
    }

    fn line<'a>(&'a self, number: u32, trial: &'a Trial) -> TrialLine<'a> {
        let place = self.order.place(number);
        let RowOutline { head, seed, .. } = &self.rows[place.row];
        let settings = match self.order.case(place, *seed) {
            Some(case) => Cow::Owned(case.into_settings()),
            None => Cow::Borrowed(&head.settings),
        };
        TrialLine::new(number, settings, head.graph_name.as_deref(), place.seed(*seed), trial)
    }
}
