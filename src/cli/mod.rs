//! The command line, with a module for each subcommand: [`serve`], which is the default, [`mod@run`],
//! [`merge`], [`worker`], [`backup`] and [`health`], and the [`child`] that those start. They share [`memory_limit`],
//! [`graph_file`], [`signals`], [`output`] and [`figure`].

mod backup;
mod child;
mod figure;
mod graph_file;
mod health;
mod memory_limit;
mod merge;
mod output;
mod run;
mod serve;
mod signals;
mod worker;

use std::io::IsTerminal;
use std::net::IpAddr;
use std::num::NonZero;
use std::process::ExitCode;

use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use tracing_subscriber::EnvFilter;

use self::memory_limit::MemoryLimit;
use crate::run::executor::{Executor, ScriptChildren, allocator, child_process, start_unpacker};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Distributed graph algorithms in a CONGEST simulator. With no subcommand, it serves HTTP.
#[derive(Parser)]
#[command(name = "roundwise", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Flags,
}

#[derive(Subcommand)]
enum Command {
    /// Run one job or a sweep without a server, and print it.
    Run(Box<run::Flags>),
    /// Put the parts of a sweep together, and print what one whole run would have.
    Merge(merge::Flags),
    /// Run a server's cluster sweeps, and shares of its cluster jobs.
    Worker(worker::Flags),
    /// What a worker starts for each job.
    #[command(hide = true)]
    Shard { address: IpAddr, scripts: Switch, memory_bytes: u64 },
    /// What is started for a script, an archive or a workbook.
    #[command(hide = true)]
    Child(child::Flags),
    /// Copy the database to a file, even while a server is writing to it.
    Backup(backup::Flags),
    /// Exit with 0 if the server on this machine answers, as a container's health check.
    Health(health::Flags),
}

/// Runs the `roundwise` program.
pub fn main() -> ExitCode {
    let matches = without_empty_variables(Cli::command()).get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match cli.command {
        None => serve::run(cli.serve),
        Some(Command::Run(flags)) => run::run(*flags),
        Some(Command::Merge(flags)) => merge::run(&flags),
        Some(Command::Child(flags)) => child::run(&flags),
        Some(Command::Worker(flags)) => worker::run(flags),
        Some(Command::Shard { address, scripts, memory_bytes }) => {
            worker::run_shard(address, scripts, memory_bytes)
        }
        Some(Command::Backup(flags)) => backup::run(&flags),
        Some(Command::Health(flags)) => health::run(&flags),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("roundwise: {error}");
    if error.is::<NotStrictlyRight>() { NotStrictlyRight::STATUS.into() } else { ExitCode::FAILURE }
}

/// Compose passes on a variable that is not set as an empty one, so an empty one counts as not set.
fn without_empty_variables(command: clap::Command) -> clap::Command {
    let is_empty = |name| std::env::var_os(name).is_some_and(|value| value.is_empty());
    let unbind = |flag: Arg| {
        if flag.get_env().map(ToOwned::to_owned).is_some_and(is_empty) {
            flag.env(None)
        } else {
            flag
        }
    };
    command.mut_args(unbind).mut_subcommands(without_empty_variables)
}

/// A run that went to its end, with something that `--strict` does not accept.
#[derive(Debug, thiserror::Error)]
#[error("--strict: {0}")]
struct NotStrictlyRight(String);

impl NotStrictlyRight {
    /// 1 is for any other error, and 2 for wrong flags.
    const STATUS: u8 = 3;
}

/// On standard error, so that it shows in every format.
fn warn(warning: &str) {
    eprintln!("roundwise: warning: {warning}");
}

#[derive(Clone, Copy, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

#[derive(Args)]
struct Logging {
    /// How log lines are written to standard error. RUST_LOG sets their level.
    #[arg(long, env = "ROUNDWISE_LOG_FORMAT", default_value = "text")]
    log_format: LogFormat,
}

impl Logging {
    fn start(&self) {
        let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info"));
        let logs = tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_target(false)
            // It would report a closed standard error to standard error, and panic.
            .log_internal_errors(false)
            .with_writer(std::io::stderr);
        match self.log_format {
            LogFormat::Text => logs.with_ansi(std::io::stderr().is_terminal()).init(),
            LogFormat::Json => logs.json().flatten_event(true).init(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Switch {
    On,
    Off,
}

#[derive(Args)]
struct Scripting {
    /// Whether to run users' scripts. [default: on, unless it listens beyond loopback with no API key]
    #[arg(long, env = "ROUNDWISE_SCRIPTS")]
    scripts: Option<Switch>,
}

impl Scripting {
    fn is_on(&self, is_open_to_all: bool) -> bool {
        self.scripts.map_or(!is_open_to_all, |switch| switch == Switch::On)
    }
}

#[derive(Args)]
struct Resources {
    /// Threads for one job. [default: the number of cores]
    #[arg(long, env = "ROUNDWISE_THREADS")]
    threads: Option<NonZero<u16>>,
    /// The memory that all work may hold together: a size such as 4GiB, or a share of what the
    /// machine or container has.
    #[arg(long, env = "ROUNDWISE_MEMORY_LIMIT", default_value = memory_limit::DEFAULT)]
    memory_limit: MemoryLimit,
}

impl Resources {
    /// Scripts run in the process itself, as suits the user's own.
    fn executor(&self) -> Executor {
        let mut executor = Executor::in_process(or_cores(self.threads), self.memory_limit.bytes());
        executor.start_unpacker = Some(start_unpacker);
        executor
    }
}

/// Fits a process for other people's work, `slots` tasks at once: their scripts run in child processes,
/// and what one task frees is there for the next.
fn prepare_to_serve(executor: &mut Executor, slots: usize) {
    allocator::return_large_blocks(executor.memory_limit);
    executor.script_children = Some(ScriptChildren::new(slots));
    if !child_process::can_cap_memory() {
        tracing::warn!(
            "this system offers no hard cap on a child's memory, so only estimates keep scripts, archives \
             and workbooks to --memory-limit"
        );
    }
}

/// The number given, or that of the cores, which respects a container's quota.
fn or_cores(given: Option<NonZero<u16>>) -> usize {
    given
        .map(NonZero::from)
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, NonZero::get)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scripts_are_off_for_strangers_unless_turned_on() {
        let is_on = |scripts, is_open_to_all| Scripting { scripts }.is_on(is_open_to_all);
        assert!(is_on(None, false) && is_on(Some(Switch::On), true));
        assert!(!is_on(None, true) && !is_on(Some(Switch::Off), false));
    }
}
