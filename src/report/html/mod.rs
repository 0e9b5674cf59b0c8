//! Results as pictures: one HTML page, or its plots as one SVG. Neither refers to anything outside
//! itself.

mod check;
mod explain;
mod hunt;
mod labels;
mod markup;
mod page;
mod plot;
mod program;
mod sweep;
mod verdicts;
mod verify;

pub use page::Page;
pub use sweep::SweepPicture;

/// A result that can be drawn.
///
/// ```
/// use exactq::accuracy::explain::explain;
/// use exactq::report::html::Illustrate;
/// use exactq::{CertifyOptions, Model, Query};
///
/// let query = Query::new(&Model::builtin("erlang-b")?);
/// let point = query.point(&"servers=200 load=180".parse()?)?;
/// let page = explain(&query, &point, &CertifyOptions::default())?.illustrate();
/// assert!(page.html().contains("overflow"));
/// assert!(page.svg().starts_with("<svg"));
/// # Ok::<(), exactq::Error>(())
/// ```
pub trait Illustrate {
    /// Lays the result out.
    fn illustrate(&self) -> Page;
}
