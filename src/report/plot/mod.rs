//! SVG pictures, drawn with plotters.
//!
//! - [`graph`]: the graph, coloured by its answer.
//! - [`chart`]: the pictures with axes, which are a job's traffic and a sweep's curves.
//! - [`flows`]: a trace's periods, and the nodes that move between their communities.
//! - [`frame`]: the title, caption and legend around any of them.
//! - [`style`]: the colours, and the width and theme of the page.
//! - [`text`]: fonts, and cutting text short.
//! - [`shapes`]: the room that dots and labels take up.

mod chart;
mod flows;
mod frame;
mod graph;
mod shapes;
mod style;
mod text;

use plotters::coord::Shift;
use plotters::prelude::*;

pub(crate) use self::chart::{Axes, SweepPlot, traffic};
pub(crate) use self::flows::{BYTES_PER_PERIOD, flow_diagram};
use self::frame::{Frame, Keys};
pub(crate) use self::graph::{Capacity, Layout, LayoutRequest, picture};
use self::shapes::{Disc, Rect};
use self::style::{FAINT, GREY, INK, MUTED, PALETTE, colour_of};
pub(crate) use self::style::{PageStyle, Theme};
use self::text::{font, shortened};
use super::numbers::{Precision, compact, with_commas};

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
