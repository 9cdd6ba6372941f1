//! `roundwise run`: one [`job`] or a [`sweep`] without a server, as its [`flags`] ask. A job's trace goes
//! to the files of [`recording`], and [`search`] turns a job into a search for a counterexample.

mod flags;
mod job;
mod recording;
mod search;
mod sweep;

use std::io::{BufWriter, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Deserialize;
use serde::de::IgnoredAny;

pub(super) use self::flags::Flags;
use super::Result;
use crate::run::parse_json;

/// Only a sweep's request has a `job`.
#[derive(Deserialize)]
struct Outline {
    job: Option<IgnoredAny>,
}

fn spinner() -> Result<ProgressBar> {
    // How many rounds a run will take is not known, so the bar only shows that it is alive.
    let frames = [
        "[==    ]", "[ ==   ]", "[  ==  ]", "[   == ]", "[    ==]", "[   == ]", "[  ==  ]",
        "[ ==   ]", "",
    ];
    let style =
        ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}")?.tick_strings(&frames);
    let bar = ProgressBar::new_spinner().with_style(style).with_message("reading the graph");
    bar.enable_steady_tick(Duration::from_millis(120));
    Ok(bar)
}

pub(super) fn run(flags: Flags) -> Result {
    let body = flags.body()?;
    flags.output.figure.check()?;
    let bar = spinner()?;
    let mut out = BufWriter::new(std::io::stdout().lock());
    let outcome = match parse_json::<Outline>(&body) {
        Ok(Outline { job: Some(_) }) => sweep::run(&flags, flags.sweep(&body)?, &bar, &mut out),
        _ if flags.search.counterexample => {
            sweep::run(&flags, flags.search(&body)?, &bar, &mut out)
        }
        _ => job::run(&flags, &body, &bar, &mut out),
    };
    bar.finish_and_clear();
    out.flush()?;
    outcome
}
