//! The flags for a sweep's fit and its plot.

use std::path::PathBuf;

use super::Result;
use crate::report::CurveFit;
use crate::report::plot::Axes;
use crate::run::sweep::SummedSweep;

#[derive(clap::Args)]
pub(super) struct FigureFlags {
    /// For a sweep: fit a law of growth to each curve, and print those as its `fit`, in JSON.
    #[arg(long, conflicts_with_all = ["trials", "format"])]
    fit: bool,
    /// For a sweep: draw its curves into this SVG file.
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// What --fit and --plot show, as the query of /sweeps/ID/plot.svg: 'x=nodes&y=messages&fit=best'.
    #[arg(long, value_name = "QUERY")]
    axes: Option<String>,
}

impl FigureFlags {
    pub fn is_any_given(&self) -> bool {
        self.fit || self.plot.is_some() || self.axes.is_some()
    }

    fn axes(&self) -> Result<Axes> {
        let query = self.axes.as_deref().unwrap_or_default();
        let axes: Axes =
            serde_urlencoded::from_str(query).map_err(|error| format!("--axes: {error}"))?;
        axes.check().map_err(|fault| format!("--axes: {fault}"))?;
        Ok(axes)
    }

    /// Finds what faults it can before the sweep has run.
    pub fn check(&self) -> Result {
        if self.axes.is_some() && !self.fit && self.plot.is_none() {
            return Err("--axes goes with --fit or --plot".into());
        }
        if let Some(path) =
            self.plot.as_ref().filter(|path| path.extension().is_none_or(|end| end != "svg"))
        {
            return Err(format!("--plot writes SVG, so {} must end in .svg", path.display()).into());
        }
        self.axes().map(drop)
    }

    /// `None` unless they were asked for.
    pub fn fits(&self, summed: &SummedSweep) -> Result<Option<Vec<CurveFit>>> {
        let choice = self.axes()?.curve_choice();
        Ok(self
            .fit
            .then(|| summed.fit(&choice))
            .transpose()
            .map_err(|fault| format!("--fit: {fault}"))?)
    }

    pub fn write_plot(&self, summed: &SummedSweep) -> Result {
        let Some(path) = &self.plot else { return Ok(()) };
        let svg = summed.plot(&self.axes()?).map_err(|fault| format!("--plot: {fault}"))?;
        Ok(std::fs::write(path, svg)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?)
    }
}
