//! What a client may ask of a sweep's plot.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::lines::Log;
use crate::invalid::Invalid;
use crate::report::plot::{PageStyle, Theme};
use crate::report::sweep::CurveChoice;

/// An axis needs room beyond its largest value.
const LARGEST_REFERENCE: f64 = 1e100;
const MOST_SLOPES: usize = 4;
const LONGEST_TEXT_CHARS: usize = 200;
/// One column of a two-column paper is about 3.5 inches wide, and an inch has 96 pixels.
const COLUMN_PIXELS: u32 = 336;

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Axes {
    /// A varied path or just its last part, or else `nodes`, `edges` or `max_degree`. By default, the first path.
    x: Option<String>,
    /// `success_rate`, or a measure such as `messages`, `size.sum`, `check.size` or `phase.elect.messages`.
    /// By default `rounds_to_halt`.
    y: Option<String>,
    /// The logarithmic axes. By default, those whose values span a wide range, or with `fit` both.
    #[param(inline)]
    pub(super) log: Option<Log>,
    /// The paths that tell curves apart, separated by commas. By default, as few as do.
    series: Option<String>,
    /// A value of `y` to draw as a dashed line, such as the one that a paper claims.
    pub(super) reference: Option<f64>,
    /// Exponents, separated by commas. For each, a dashed power law is drawn through the first point.
    slopes: Option<String>,
    /// In pixels. Text keeps its size.
    #[param(minimum = 280, maximum = 2000, default = 800)]
    width: Option<u32>,
    #[param(inline)]
    theme: Option<Theme>,
    /// Draws each curve's fitted `power` law, or the `best` of the usual laws, in place of joining its points.
    #[param(inline)]
    pub(super) fit: Option<FitKind>,
    /// By default `stddev`: one standard deviation. `ci95` is the 95% interval of the mean.
    #[param(inline)]
    pub(super) bars: Option<Bars>,
    /// In place of the sweep's name. It may be empty.
    #[param(max_length = 200)]
    pub(super) title: Option<String>,
    #[param(max_length = 200)]
    pub(super) x_label: Option<String>,
    #[param(max_length = 200)]
    pub(super) y_label: Option<String>,
    /// For a paper: in black, 336 pixels wide unless `width` is given, and with the caption in the SVG's
    /// `desc`. Only doubtful points have their trials counted.
    print: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum FitKind {
    Power,
    Best,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Bars {
    #[default]
    Stddev,
    Ci95,
}

impl Axes {
    pub fn curve_choice(&self) -> CurveChoice {
        CurveChoice { x: self.x.clone(), y: self.y.clone(), series: self.series.clone() }
    }

    pub fn has_fit(&self) -> bool {
        self.fit.is_some()
    }

    /// Checks all that does not depend on the sweep.
    pub fn check(&self) -> Result<(), Invalid> {
        if self.reference.is_some_and(|value| value.is_nan() || value.abs() > LARGEST_REFERENCE) {
            return Err(Invalid::at(
                "reference",
                "`reference` must be a number from -1e100 to 1e100",
            ));
        }
        for (name, text) in
            [("title", &self.title), ("x_label", &self.x_label), ("y_label", &self.y_label)]
        {
            if text.as_ref().is_some_and(|text| text.chars().count() > LONGEST_TEXT_CHARS) {
                let detail = format!("`{name}` is limited to {LONGEST_TEXT_CHARS} characters");
                return Err(Invalid::at(name, detail));
            }
        }
        self.slopes()?;
        self.page().map(drop)
    }

    pub(super) fn is_for_print(&self) -> bool {
        self.print == Some(true)
    }

    pub(super) fn page(&self) -> Result<PageStyle, Invalid> {
        match self.is_for_print() {
            true => Ok(PageStyle::new(self.width.or(Some(COLUMN_PIXELS)), self.theme)?.for_print()),
            false => PageStyle::new(self.width, self.theme),
        }
    }

    pub(super) fn slopes(&self) -> Result<Vec<f64>, Invalid> {
        let texts = self.slopes.iter().flat_map(|list| list.split(','));
        let slopes: Option<Vec<f64>> = texts
            .map(|text| text.trim().parse().ok().filter(|slope: &f64| slope.is_finite()))
            .collect();
        let detail = || format!("`slopes` must be at most {MOST_SLOPES} numbers, such as `-2,-1`");
        slopes
            .filter(|slopes| slopes.len() <= MOST_SLOPES)
            .ok_or_else(|| Invalid::at("slopes", detail()))
    }
}
