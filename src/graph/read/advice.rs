//! Advice is tried before it is given. A message offers an option only if the start of the file, read
//! with that option, gives a plausible graph.

use super::build::Collector;
use super::input::{Source, Text, with_decoded};
use super::{Alternative, Fault, Format, Limits, Preview, formats};

/// A trial runs beside the finished graph, and is stopped at this much memory.
const TRIAL_BYTES: u64 = 16 << 20;

pub(super) struct Trial<'a> {
    /// The file's first lines.
    start: String,
    is_whole_file: bool,
    format: Format,
    source: &'a Source<'a>,
}

impl<'a> Trial<'a> {
    /// For `text` that is about to be read in `format`.
    pub fn of(text: &Text, format: Format, source: &'a Source) -> Self {
        Self { start: text.lines_ahead().into(), is_whole_file: text.decoder.ended, format, source }
    }

    pub fn is_sound(&self, alternative: &Alternative) -> bool {
        let Some(advice) = &alternative.advice else { return true };
        let options = advice.applied_to(self.source.options);
        let memory_bytes = self.source.limits.memory_bytes.min(TRIAL_BYTES);
        let limits = Limits { memory_bytes, ..self.source.limits.clone() };
        let source = Source { options: &options, limits: &limits, ..*self.source };
        let format = options.format.unwrap_or(self.format);
        let try_on = |text: &mut Text| {
            let mut graph = Collector::new(format, &source);
            let read =
                formats::read(text, format, &source.ending(), &mut graph, &mut Preview::default());
            match read.and_then(|_| graph.finish()) {
                Ok(reading) => !reading.notes.is_misread,
                // It settles one question, and raises the next.
                Err(error) if error.fault == Fault::Ambiguous => !error.alternatives.is_empty(),
                // What outgrows a trial has not been shown to be wrong.
                Err(error) if error.fault == Fault::OutOfMemory => true,
                // What fails only where the start breaks off has not been shown to be wrong either.
                Err(_) => !self.is_whole_file && text.is_exhausted(),
            }
        };
        with_decoded(&self.start, source.limits, try_on).unwrap_or(false)
    }
}
