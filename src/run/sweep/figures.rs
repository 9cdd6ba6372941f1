//! A sweep's fits and its plot, which take one more pass over its trials once its rows are known.

use std::io;

use super::results::SummedSweep;
use crate::invalid::Invalid;
use crate::report::plot::{Axes, SweepPlot};
use crate::report::{CurveChoice, CurveFit, Curves, Fitter};

#[derive(Debug, thiserror::Error)]
pub(crate) enum FigureError {
    #[error(transparent)]
    Choice(#[from] Invalid),
    #[error(transparent)]
    Unreadable(#[from] io::Error),
}

impl SummedSweep {
    pub fn fit(&self, choice: &CurveChoice) -> Result<Vec<CurveFit>, FigureError> {
        self.fit_each(&Curves::of(&self.sweep.rows, choice)?)
    }

    /// As SVG.
    pub fn plot(&self, axes: &Axes) -> Result<String, FigureError> {
        axes.check()?;
        let (name, rows) = (&self.sweep.record.name, &self.sweep.rows);
        let curves = &Curves::of(rows, &axes.curve_choice())?;
        let fits = &if axes.has_fit() { self.fit_each(curves)? } else { Vec::new() };
        Ok(SweepPlot { name, rows, curves, fits, axes }.draw()?)
    }

    fn fit_each(&self, curves: &Curves) -> Result<Vec<CurveFit>, FigureError> {
        let mut fitter = Fitter::new(curves, &self.sweep.rows)?;
        self.visit_again(|row, trial| fitter.add(row, trial))?;
        Ok(fitter.finish())
    }
}
